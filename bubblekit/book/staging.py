"""The staging folder of executed pages, from which Sphinx writes the HTML."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import nbformat
import yaml

from .contents import BuildError, Page

_PAGE_SUFFIXES = (".md", ".ipynb")
_UNRESOLVED = re.compile(
    r"undefined label|unknown document|reference target not found|term not in glossary"
    r"|equation not found|label '.*' not found|local id not found|could not find bibtex key"
)


def put_files(source: Path, stage: Path, config: dict[str, Any], pages: list[Page]) -> None:
    """Stage all but the pages, and take away what the book no longer has."""
    wanted = {stage / f"{page.entry}{suffix}" for page in pages for suffix in _PAGE_SUFFIXES}
    for path in (source / "chapters").rglob("*"):
        relative = path.relative_to(source)
        hidden = any(part.startswith((".", "__")) for part in relative.parts)
        if path.is_file() and path.suffix not in _PAGE_SUFFIXES and not hidden:
            _put(stage / relative, path.read_bytes())
            wanted.add(stage / relative)
    for path in set((stage / "chapters").rglob("*")) - wanted:
        if path.is_file():
            path.unlink()
    new_toc = _put(stage / "_toc.yml", (source / "_toc.yml").read_bytes())
    if _put(stage / "_config.yml", yaml.safe_dump(config).encode()) or new_toc:
        (stage / "conf.py").unlink(missing_ok=True)
        shutil.rmtree(stage.parent / "doctrees", ignore_errors=True)


def put_page(page: Page, stage: Path, notebook: Any = None) -> None:
    """Stage a page: its executed `notebook`, or else its text."""
    suffix, other = (".ipynb", ".md") if notebook else (".md", ".ipynb")
    text = nbformat.writes(notebook) if notebook else page.text
    _put(stage / f"{page.entry}{suffix}", text.encode())
    (stage / f"{page.entry}{other}").unlink(missing_ok=True)


def put_placeholder(page: Page, stage: Path) -> None:
    """Stand in for a page that no build has staged yet."""
    if not any((stage / f"{page.entry}{suffix}").exists() for suffix in _PAGE_SUFFIXES):
        title = re.search(r"(?m)^# .*", page.text)
        note = "This page has not been built yet. Run `bubblekit book`."
        text = f"{title[0] if title else f'# {page.name}'}\n\n{note}\n"
        _put(stage / f"{page.entry}.md", text.encode())


def write_html(stage: Path, output: Path, whole: bool) -> None:
    """Run Sphinx. Any warning is an error, but a part may refer to pages that are not built."""
    print("Writing the HTML ...", file=sys.stderr, flush=True)
    if not (stage / "conf.py").exists():
        _python("-c", "from jupyter_book.cli.main import main; main()", "config", "sphinx", stage)
    html, draft, doctrees = output / "html", output / "html-draft", output / "doctrees"
    sphinx = ["-m", "sphinx", "-n", "-q", "--no-color", "-d", doctrees, stage]
    shutil.rmtree(draft, ignore_errors=True)
    try:
        # Sphinx reads only the pages that changed. Writing them all checks every reference.
        warnings = _python(*sphinx, *([draft, "-a"] if whole else [html])).strip().splitlines()
        if faults := [line for line in warnings if whole or not _UNRESOLVED.search(line)]:
            raise BuildError("\n".join(["Sphinx could not write the book:", *faults]))
    except BaseException:
        # Or else the next build would not read the faulty page again, and would pass.
        shutil.rmtree(doctrees, ignore_errors=True)
        raise
    if warnings:
        print("Unresolved, perhaps on pages not built yet:", *warnings, sep="\n", file=sys.stderr)
    if whole:
        shutil.rmtree(html, ignore_errors=True)
        draft.rename(html)


def _put(target: Path, content: bytes) -> bool:
    """Write a file if it differs, since Sphinx goes by the times. Return whether it did.

    Only contents are copied: a read-only installation must not make the stage read-only.
    """
    if target.is_file() and target.read_bytes() == content:
        return False
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(content)
    return True


def _python(*command: Any) -> str:
    """Run Python, and return the warnings that Sphinx gave."""
    run = subprocess.run(
        [sys.executable, "-W", "ignore", *map(str, command)],
        capture_output=True, text=True, errors="replace",
    )  # fmt: skip
    if run.returncode:
        raise BuildError(f"Sphinx could not write the book:\n{run.stdout}{run.stderr}".strip())
    return run.stderr
