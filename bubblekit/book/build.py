"""Building the book: run the chapters in a staging folder, then have Sphinx write the HTML."""

import json
import shutil
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from ..arguments import choice, integer
from ..errors import InputError
from ..io import datasets
from ..simulation.executors import connect, worker_count
from . import launch, notebooks, provenance, recorded, records, staging
from .contents import BuildError, Page, read_pages, read_yaml, reports
from .runs import Run, Runner

_MARKER = ".bubblekit"
BIBLIOGRAPHY = "chapters/reference/bibliography"
# Each page is a process of some hundred megabytes, whose simulations use every core anyway.
MOST_JOBS = 4


def build(
    source: Path,
    output: Path,
    mode: str = "default",
    chapters: Sequence[str] = (),
    scheduler: str | None = None,
    *,
    rerun: bool = False,
    fetch: bool = False,
    jobs: int | None = None,
    variables: dict[str, str] | None = None,
) -> Path:
    """Build the book in `source` under `output`, and return its first page.

    Parameters
    ----------
    mode : {"default", "full", "smoke"}
    chapters : sequence of str
        Build only these. The other pages stay as the last build left them.
    scheduler : str, optional
        Simulations run on this Dask cluster.
    rerun : bool
        Run the code even of pages that nothing has changed for.
    fetch : bool
        Download the papers' series first. Recorded outputs stand in for any that do not arrive.
    jobs : int, optional
        How many pages run side by side.
    variables : dict, optional
        Environment variables for the chapters.
    """
    source, output = source.resolve(), output.resolve()
    jobs = min(worker_count(), MOST_JOBS) if jobs is None else integer("--jobs", jobs, 1)
    pages, config = read_pages(source), read_yaml(source / "_config.yml")
    _claim(output)
    chosen = _chosen(pages, chapters)
    variables = {"BUBBLEKIT_REPORTS": json.dumps(reports(pages)), **(variables or {})}
    if scheduler:
        connect(scheduler)
        variables["BUBBLEKIT_SCHEDULER"] = scheduler
    if fetch:
        _fetch()
    stage = output / "source"
    if rerun:
        shutil.rmtree(output / "doctrees", ignore_errors=True)
    _drop_stray_results(output / "results", pages)
    staging.put_files(source, stage, launch.with_buttons(config), pages)
    for page in pages:
        if page not in chosen:
            staging.put_placeholder(page, stage)
        elif not page.notebook:
            staging.put_page(page, stage)
    runner = Runner(source, output, mode, variables, rerun)
    if mode == "full" and not chapters:
        timed = {page.name for page in pages if not page.reads_everything}
        records.keep_times_of(timed, _record_folder(source, output))
    outputs = _run(runner, [page for page in chosen if page.notebook], jobs)
    for page, shown in outputs.items():
        notebook = notebooks.with_outputs(page, shown)
        recorded.stand_in(page, notebook)
        notebooks.prepare(notebook, page.name)
        staging.put_page(page, stage, notebook)
    with launch.keeping_downloads(pages, output):
        staging.write_html(stage, output, whole=not chapters)
    launch.export_notebooks(config, pages, outputs, output)
    return output / "html" / "index.html"


def cold_build(source: Path, output: Path, mode: str = "default", **options: Any) -> Path:
    """Build as on a new machine, with nothing compiled or cached, and record how long it takes."""
    with tempfile.TemporaryDirectory() as empty:
        caches = {name: str(Path(empty, name)) for name in ("BUBBLEKIT_CACHE", "NUMBA_CACHE_DIR")}
        _claim(output)
        shutil.rmtree(output / "checkpoints" / mode, ignore_errors=True)
        started = time.perf_counter()
        first = build(source, output, mode, **options | {"rerun": True, "variables": caches})
        seconds = round(time.perf_counter() - started)
    path = _record_folder(source, output) / "builds.json"
    provenance.write(
        provenance.read(path) | {mode: provenance.setting() | {"seconds": seconds}}, path
    )
    return first


def _chosen(pages: list[Page], chapters: Sequence[str]) -> list[Page]:
    names = [page.name for page in pages]
    asked = {choice("--chapter", name.removesuffix(".md"), names) for name in chapters}
    chosen = [p for p in pages if not asked or p.name in asked or p.entry == BIBLIOGRAPHY]
    for page in chosen:
        if not page.path.is_file():
            raise BuildError(f"_toc.yml lists {page.path}, which does not exist.")
    return chosen


def _claim(output: Path) -> None:
    """The build deletes things under `output`, so that must be a folder of its own."""
    if output.exists() and any(output.iterdir()) and not (output / _MARKER).exists():
        raise BuildError(f"{output} holds other files. Choose an empty folder with --output.")
    output.mkdir(parents=True, exist_ok=True)
    (output / _MARKER).touch()


def _fetch() -> None:
    print("Fetching the papers' series ...", file=sys.stderr, flush=True)
    try:
        datasets.fetch()
    except (InputError, OSError) as error:
        print(f"{error}\nRecorded figures and numbers stand in for those.", file=sys.stderr)


def _drop_stray_results(results: Path, pages: list[Page]) -> None:
    """The scoreboard must not count the numbers of a page that has left the book."""
    folders = {results / page.name for page in pages}
    for path in list(results.rglob("*.csv")):
        if path.parent not in folders:
            path.unlink()


def _run(runner: Runner, pages: list[Page], jobs: int) -> dict[Page, notebooks.Outputs]:
    """Run the pages. A full run records each as it finishes, so an interruption loses none."""
    resumed = any(runner.checkpoints(page).exists() for page in pages)
    cluster = "BUBBLEKIT_SCHEDULER" in runner.variables
    record: dict[str, Any] = {"resumed": resumed, "cluster": cluster, "seconds": {}}
    outputs, reused, started = {}, 0, time.perf_counter()
    with closing(runner.run_all(pages, jobs)) as finished:
        for page, run, new in finished:
            outputs[page], reused = run.outputs, reused + (not new)
            recorded.refuse_series(page, run.outputs)
            if runner.mode == "full":
                _record(runner, page, run, new, record, time.perf_counter() - started)
    if reused:
        print(
            f"Nothing has changed for the code of {reused} of {len(pages)} pages.", file=sys.stderr
        )
    return outputs


def _record(
    runner: Runner, page: Page, run: Run, new: bool, record: dict[str, Any], elapsed: float
) -> None:
    folder = _record_folder(runner.source, runner.output)
    recorded.save(page, run.outputs, folder)
    if page.reads_everything:
        return
    rows = records.read(*sorted((runner.output / "results" / page.name).glob("*.csv")))
    # A kept run is in the record already, unless that has been deleted since.
    timed = new or not any(page.name in earlier["seconds"] for earlier in records.runs(folder))
    if timed:
        record["seconds"][page.name] = round(run.seconds)
        record["elapsed"] = round(elapsed)
        record["resumed"] |= not new
    records.update_recorded(rows, record if timed else None, folder)


def _record_folder(source: Path, output: Path) -> Path:
    """Records go into the book's own data, unless that is an installed package."""
    return output if source.name == "_sources" else source / "data"
