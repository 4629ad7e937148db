"""Outputs that a full run keeps in data/recorded, for readers who cannot or did not run the code.

Each page has a folder, with its images and an outputs.json. That holds the outputs of the cells
tagged `recorded`, which need fetched data, and the numbers that the prose quotes. Each is filed
under a digest of the code that gave it.
"""

import base64
import io
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from PIL import Image, ImageDraw

from . import digests, provenance
from .chapter import NO_DATA
from .contents import BuildError, Page, alt_text, code_cells, figure_of, tagged
from .notebooks import Outputs, all_glued, glued

MOST_NUMBERS = 600
LABEL = "Recorded by a full run, with fetched data."
OUTDATED = "Recorded by a full run, with fetched data, before this code was last changed."
MISSING = "This needs fetched data, and no full run has recorded it."
_TEXTS = ("text/markdown", "text/html", "text/plain")


def save(page: Page, outputs: Outputs, data: Path) -> None:
    """Record a full run of a page. A cell that lacked its data keeps what it had."""
    folder, cells, images = _folder(page, data), [], {}
    for number, (index, key, name) in enumerate(_recorded_cells(page), 1):
        entry: dict[str, Any] | None = _find(page, data, key, name)
        if shown := _shown(outputs[index]):
            entry = {"code": key, "figure": name, "outputs": [_storable(o) for o in shown]}
        if entry is None:
            continue
        for count, output in enumerate(entry["outputs"], 1):
            if "image/png" in output["data"]:
                file = f"{number}-{count}.png"
                images[file] = base64.b64decode(output["data"]["image/png"])
                output["data"]["image/png"] = file
        cells.append(entry)
    values = all_glued(outputs)
    if cells or values:
        quoted = {"code": _quoting_key(page), "values": values}
        provenance.write({"cells": cells, "quoted": quoted}, folder / "outputs.json")
        for file, content in images.items():
            (folder / file).write_bytes(content)
        for unused in {path.name for path in folder.glob("*.png")} - images.keys():
            (folder / unused).unlink()
    else:
        shutil.rmtree(folder, ignore_errors=True)


def load(page: Page) -> dict[int, tuple[str, list[Any]]]:
    """For each `recorded` cell, by its place among the code cells: a label, and its outputs."""
    found = {}
    for index, key, name in _recorded_cells(page):
        entry = _find(page, page.source / "data", key, name)
        label = MISSING if entry is None else LABEL if entry["code"] == key else OUTDATED
        found[index] = label, entry["outputs"] if entry else []
    return found


def outdated(page: Page) -> list[str]:
    """The page's `recorded` cells that have no recording, or whose code has changed since."""
    cells = code_cells(page.notebook)
    return [
        figure_of(cells[index]).get("name") or f"code cell {index + 1}"
        for index, (label, _) in load(page).items()
        if label != LABEL
    ]


def quoted(page: Page) -> dict[str, str] | None:
    """The recorded values that the page's prose quotes; None if their code has changed."""
    record = provenance.read(_folder(page, page.source / "data") / "outputs.json").get("quoted")
    return record["values"] if record and record["code"] == _quoting_key(page) else None


def stand_in(page: Page, notebook: Any) -> None:
    """Give each `recorded` cell that lacked its data the recorded outputs, labelled as such."""
    for index, (label, outputs) in load(page).items():
        cell = code_cells(notebook)[index]
        if _shown(cell.outputs):
            continue
        if not outputs and figure_of(cell) and alt_text(cell):
            # References to the figure need something to point at.
            outputs = [{"data": {"image/png": _blank()}, "metadata": {}}]
        note = {"data": {"text/html": f'<p class="recorded">{label}</p>'}, "metadata": {}}
        cell.outputs += [nbformat.v4.new_output("display_data", **o) for o in [*outputs, note]]


def refuse_series(page: Page, outputs: Outputs) -> None:
    """Fetched series may not be passed on, so a `recorded` cell must not print one."""
    for number, (cell, shown) in enumerate(zip(code_cells(page.notebook), outputs, strict=True), 1):
        forms = [_forms(output) for output in shown if "image/png" not in _forms(output)]
        texts = [max((form.get(kind, "") for kind in _TEXTS), key=len) for form in forms]
        numbers = re.findall(r"\d[\d.,:/-]*", re.sub(r"<[^<>]*>", " ", " ".join(texts)))
        if tagged(cell, "recorded") and len(numbers) > MOST_NUMBERS:
            raise BuildError(
                f"Chapter {page.name}, code cell {number} is tagged `recorded` and prints over "
                f"{MOST_NUMBERS} numbers. Show a figure or a summary, and not the series."
            )


def _forms(output: Any) -> dict[str, Any]:
    return output.get("data") or {"text/plain": output.get("text", "")}


def _folder(page: Page, data: Path) -> Path:
    return data / "recorded" / page.name


def _recorded_cells(page: Page) -> Iterator[tuple[int, str, str]]:
    """Each `recorded` cell's place, the digest of its code, and the name of its figure."""
    cells = code_cells(page.notebook)
    for index, cell in enumerate(cells):
        if tagged(cell, "recorded"):
            key = digests.of_last_cell([earlier.source for earlier in cells[: index + 1]])
            yield index, key, figure_of(cell).get("name", "")


def _quoting_key(page: Page) -> str:
    code = [cell.source for cell in code_cells(page.notebook)]
    ends = [end for end, source in enumerate(code, 1) if ".glue(" in source]
    return digests.digest([digests.of_last_cell(code[:end]) for end in ends])


def _find(page: Page, data: Path, key: str, figure: str) -> dict[str, Any] | None:
    """The recording of this code, or else of this figure, with its images read in."""
    folder = _folder(page, data)
    cells = provenance.read(folder / "outputs.json").get("cells", [])
    matches = [cell for cell in cells if cell["code"] == key]
    matches += [cell for cell in cells if figure and cell["figure"] == figure]
    for output in matches[0]["outputs"] if matches else ():
        if file := output["data"].get("image/png"):
            if not (folder / file).is_file():
                return None
            output["data"]["image/png"] = base64.b64encode((folder / file).read_bytes()).decode()
    return matches[0] if matches else None


def _shown(outputs: list[Any]) -> list[Any]:
    return [o for o in outputs if NO_DATA not in o.get("metadata", ()) and not glued([o])]


def _storable(output: Any) -> dict[str, Any]:
    """An output as a raster image or as text. Any other form of a figure could hold its series."""
    data = _forms(output)
    if "image/png" not in data:
        return {"data": {kind: data[kind] for kind in _TEXTS if kind in data}, "metadata": {}}
    image = Image.open(io.BytesIO(base64.b64decode(data["image/png"]))).convert("RGBA")
    image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")
    small = image.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    size = {kind: value for kind, value in output["metadata"].items() if kind == "image/png"}
    return {"data": {"image/png": _encoded(small)}, "metadata": size}


def _blank() -> str:
    image = Image.new("L", (640, 80), 238)
    ImageDraw.Draw(image).text(
        (320, 40), "No figure has been recorded.", 60, anchor="mm", font_size=16
    )
    return _encoded(image)


def _encoded(image: Image.Image) -> str:
    content = io.BytesIO()
    image.save(content, "PNG", optimize=True)
    return base64.b64encode(content.getvalue()).decode()
