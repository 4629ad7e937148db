"""The notebooks behind the download, Binder and Colab buttons.

Binder and Colab turn on once _config.yml names a repository. Both open .ipynb files from it, and
the chapters are kept as text. So the build writes notebooks to a folder, and the publishing
workflow pushes that folder to its own branch.
"""

import copy
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat

from ..moved import moved
from . import notebooks
from .contents import Page
from .export import Exporter

BRANCH = "notebooks"
SERVICES = {
    "binderhub_url": "https://mybinder.org",
    "colab_url": "https://colab.research.google.com",
}
# The core package only: the [book] extra would replace the ipykernel that Colab pins.
COLAB_SETUP = """import sys

if "google.colab" in sys.modules:
    %pip install --quiet "{requirement}\""""


def with_buttons(config: dict[str, Any]) -> dict[str, Any]:
    """The configuration, with the launch buttons on if it has a repository's address."""
    if not _address(config):
        return config
    # Theme options in _config.yml replace Jupyter Book's own, so the buttons must go among them.
    config = copy.deepcopy(config)
    settings = config.setdefault("sphinx", {}).setdefault("config", {})
    settings.setdefault("html_theme_options", {}).update(
        repository_url=_address(config),
        repository_branch=BRANCH,
        launch_buttons={**SERVICES, "notebook_interface": "jupyterlab"},
    )
    return config


def export_notebooks(
    config: dict[str, Any], pages: list[Page], outputs: dict[Page, notebooks.Outputs], output: Path
) -> None:
    """Export the pages that have `outputs`: as the HTML's downloads, and for Binder and Colab."""
    folder, site = output / "notebooks", _site(config)
    requirement = _address(config) and f"bubblekit @ git+{_address(config)}"
    if not requirement or all(page in outputs or not page.notebook for page in pages):
        shutil.rmtree(folder, ignore_errors=True)
    if not outputs:
        return
    exporter = Exporter(pages, config, lambda _, page: site and f"{site}/{page.entry}.html")
    for page, shown in outputs.items():
        notebook = exporter.notebook(page, notebooks.all_glued(shown), shown)
        targets = [_download(page, output)]
        if requirement:
            setup = nbformat.v4.new_code_cell(COLAB_SETUP.format(requirement=requirement))
            notebook.cells.insert(0, setup)
            targets.append(folder / f"{page.entry}.ipynb")
        for target in targets:
            target.parent.mkdir(parents=True, exist_ok=True)
            nbformat.write(notebook, target)
    if requirement:
        (folder / "requirements.txt").write_text(f"{requirement}\n")
        (folder / "runtime.txt").write_text("python-3.11\n")


@contextmanager
def keeping_downloads(pages: list[Page], output: Path) -> Iterator[None]:
    """Put the exported downloads back: Sphinx copies raw MyST over them for any page it writes."""
    paths = [_download(page, output) for page in pages]
    kept = {path: path.read_bytes() for path in paths if path.is_file()}
    try:
        yield
    finally:
        for path, content in kept.items():
            if path.is_file():
                path.write_bytes(content)


def _download(page: Page, output: Path) -> Path:
    return output / "html/_sources" / f"{page.entry}.ipynb"


def _site(config: dict[str, Any]) -> str | None:
    """Where the book is online: `html: baseurl:`, or else the repository's GitHub Pages."""
    if given := (config.get("html") or {}).get("baseurl"):
        return given.rstrip("/")
    parts = re.fullmatch(r"https://github\.com/([^/]+)/([^/]+?)(?:\.git)?/?", _address(config))
    return f"https://{parts[1].lower()}.github.io/{parts[2]}" if parts else None


def _address(config: dict[str, Any]) -> str:
    return (config.get("repository") or {}).get("url") or ""


__getattr__ = moved({"released": "write_notebooks"})
