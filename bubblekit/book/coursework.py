"""Copying the book into a folder of one's own, and adding a chapter to the copy."""

import re
from pathlib import Path

from ..errors import InputError
from ..sources import ROOT

README = """# My copy of the bubblekit book

Edit the pages in `chapters/`, list new ones in `_toc.yml`, and run `bubblekit book` in this folder.
The book appears at `_build/html/index.html`. It needs bubblekit with its `[book]` extra.
"""
_PARTS = (
    "_*.yml", "data/replication.csv", "data/*.json", "data/published/*", "data/recorded/**/*",
    "chapters/**/*",
)  # fmt: skip
_TEMPLATES = Path(__file__).parent / "templates"


def copy_book(folder: Path, student: bool = False, source: Path = ROOT) -> None:
    """Copy the book into a new or empty `folder`; for students, as notebooks without solutions."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} already has contents. Choose a new or empty folder.")
    # Everything is read first, so that a failure leaves no half of a copy.
    files = {Path("README.md"): README.encode(), Path(".gitignore"): b"_build/\n"}
    for path in (path for pattern in _PARTS for path in source.glob(pattern) if path.is_file()):
        relative = path.relative_to(source)
        if not any(part.startswith((".", "__")) for part in relative.parts):
            files[relative] = path.read_bytes()
    if student:
        try:
            from .export import handouts
        except ModuleNotFoundError as error:
            raise InputError(
                f"--student needs {error.name}. Install bubblekit's [book] extra."
            ) from error
        # A chapter that _toc.yml does not list is left out, since it too may hold solutions.
        files = {path: text for path, text in files.items() if not _has_code(path, text)}
        files |= {path: text.encode() for path, text in handouts(source).items()}
    _create(folder, files)


def add_chapter(folder: Path, name: str) -> Path:
    """Add a small working chapter to the copy of the book in `folder`, and return its file."""
    check_name(name)
    toc = folder / "_toc.yml"
    if not toc.is_file():
        raise InputError(f"{folder} holds no copy of the book: it has no _toc.yml.")
    page, numbers = Path(f"chapters/{name}.md"), Path(f"data/published/{name}.csv")
    for path in (folder / page, folder / page.with_suffix(".ipynb"), folder / numbers):
        if path.exists():
            raise InputError(f"{path} exists already. Choose another name.")
    listing = _listed(toc.read_text(encoding="utf-8"), name)
    templates = {page: _TEMPLATES / "chapter.md", numbers: _TEMPLATES / "published.csv"}
    _create(
        folder, {p: t.read_bytes().replace(b"NAME", name.encode()) for p, t in templates.items()}
    )
    toc.write_text(listing, encoding="utf-8")
    return folder / page


def check_name(name: str) -> None:
    """A chapter's name is also part of its labels and of its address."""
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]*", name):
        raise InputError(f"{name!r} cannot name a chapter. Use small letters, digits and hyphens.")


def _listed(toc: str, name: str) -> str:
    """The table of contents, with the chapter after the last lesson. Comments stay as they are."""
    if re.search(rf"(?m)(file|root): *chapters/{name} *$", toc):
        return toc
    # An entry runs on through the lines that are indented further.
    found = list(re.finditer(r"(?m)^( *)- file: *(\S+).*\n(?:\1 +\S.*\n)*", toc.rstrip() + "\n"))
    if not found:
        raise InputError("_toc.yml has no line `- file: ...` to put the chapter after.")
    lessons = [entry for entry in found if re.fullmatch(r"chapters/(?!scoreboard)[^/]+", entry[2])]
    last = (lessons or found)[-1]
    return (
        f"{last.string[: last.end()]}{last[1]}- file: chapters/{name}\n{last.string[last.end() :]}"
    )


def _create(folder: Path, files: dict[Path, bytes]) -> None:
    for relative, content in files.items():
        (folder / relative).parent.mkdir(parents=True, exist_ok=True)
        with (folder / relative).open("xb") as file:
            file.write(content)


def _has_code(path: Path, content: bytes) -> bool:
    return path.suffix == ".ipynb" or path.suffix == ".md" and b"```{code-cell}" in content
