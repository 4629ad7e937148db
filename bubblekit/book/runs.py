"""Running the pages side by side, and only those whose code or inputs have changed.

Each page's last run in each mode is kept in the output folder, with digests of what it used. All
of it can be computed again, so a run that is damaged or of another format counts as absent.
"""

import hashlib
import os
import re
import shutil
import sys
import time
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..io import datasets
from . import digests, notebooks, provenance, records
from .contents import EVERYTHING, BuildError, Page, code_cells, tagged, waits_for

# A page that has never been timed may be long, so it starts early.
UNTIMED_SECONDS = 200


@dataclass
class Run:
    """What a page's code gave, and what that rests on."""

    outputs: notebooks.Outputs
    results: dict[str, str]
    seconds: float
    key: str
    files: dict[str, str]
    verdicts: str = ""


@dataclass
class Runner:
    """Runs pages of the book in `source`, and keeps the runs under `output`."""

    source: Path
    output: Path
    mode: str
    variables: dict[str, str]
    rerun: bool = False

    def run_all(
        self, pages: list[Page], jobs: int
    ) -> Generator[tuple[Page, Run, bool], None, None]:
        """Yield each page as it finishes, with its run and whether that is new.

        The longest go first. After a failure the pages that do not need the failed one still run,
        so that one build shows every fault and keeps all the work that it can.
        """
        needs = {page: set(waits_for(page, pages)) for page in pages}
        kept = {page: self._kept(page) for page in pages}
        recorded = {
            name: seconds
            for run in records.runs(self.source / "data")
            for name, seconds in run["seconds"].items()
        }

        def expected(page: Page) -> float:
            run = kept[page]
            guess = recorded.get(page.name, recorded.get(page.path.stem, UNTIMED_SECONDS))
            return run.seconds if run else guess

        waiting = sorted(pages, key=expected, reverse=True)
        running: dict[Future[tuple[Run, bool]], Page] = {}
        done: set[Page] = set()
        failures = []
        with ThreadPoolExecutor(jobs) as pool:
            try:
                while True:
                    for page in [p for p in waiting if needs[p] <= done][: jobs - len(running)]:
                        waiting.remove(page)
                        running[pool.submit(self._run, page, kept[page])] = page
                    if not running:
                        break
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        page = running.pop(future)
                        try:
                            yield page, *future.result()
                            done.add(page)
                        except BuildError as error:
                            failures.append(str(error))
                            if running or waiting:
                                _say(f"  {str(error).splitlines()[0]}. The other pages go on.")
            finally:
                while running and wait(running, timeout=0.1).not_done:
                    notebooks.stop_all()
        if failures:
            raise BuildError("\n".join(failures))

    def checkpoints(self, page: Page) -> Path:
        """Where a page's simulations keep their blocks until the page has finished."""
        return self.output / "checkpoints" / self.mode / page.name

    def _run(self, page: Page, kept: Run | None) -> tuple[Run, bool]:
        results, key = self.output / "results" / page.name, self._key(page)
        _clear_tables(results)
        unchanged = kept and all(_file_digest(name) == old for name, old in kept.files.items())
        if kept and unchanged and kept.key == key and not self.rerun:
            for name, text in kept.results.items():
                results.mkdir(parents=True, exist_ok=True)
                (results / name).write_text(text, encoding="utf-8")
            if kept.verdicts == self._verdicts(page):
                return kept, False
            _clear_tables(results)
        _say(f"Running {page.name} ...")
        started = time.time()
        outputs, used = notebooks.run_page(page, self.mode, self._environment(page))
        seconds = time.time() - started
        if EVERYTHING not in page.published:
            # Other pages rewrite this file. The rows that matter here are among the verdicts.
            used = [name for name in used if Path(name) != self.source / "data/replication.csv"]
        # A file that was saved during the run may have been read before that.
        files = {n: _file_digest(n) if os.path.getmtime(n) < started else "" for n in used}
        tables = {path.name: path.read_text(encoding="utf-8") for path in results.glob("*.csv")}
        run = Run(outputs, tables, seconds, key, files, self._verdicts(page))
        provenance.write(asdict(run), self._path(page))
        shutil.rmtree(self.checkpoints(page), ignore_errors=True)
        _say(f"  {page.name} took {seconds:.0f} s")
        return run, True

    def _path(self, page: Page) -> Path:
        return self.output / "runs" / self.mode / f"{page.name}.json"

    def _kept(self, page: Page) -> Run | None:
        try:
            return Run(**provenance.read(self._path(page)))
        except (InputError, TypeError):
            return None

    def _key(self, page: Page) -> str:
        """A digest of the code, the libraries, and the presence of files that may be absent."""
        cells = code_cells(page.notebook)
        optional: list[Any] = []
        if re.search(r"\.fetched\(|DataUnavailable|\.catalog\(", page.code):
            optional += [datasets.folder().resolve(), *datasets.catalog().status]
        if re.search(r"\b(scoreboard|performance|provenance|records)\.\w+\(", page.code):
            optional += sorted((self.source / "data").glob("*.*"))
        # The registry finds a new method by its file.
        optional += sorted(Path(__file__).parents[1].glob("methods/**/*.py"))
        if EVERYTHING in page.published:
            optional.append(self.variables.get("BUBBLEKIT_REPORTS"))
        return digests.digest(
            digests.of_code([cell.source for cell in cells]),
            [(tagged(cell, "parameters"), tagged(cell, "raises-exception")) for cell in cells],
            provenance.setting("matplotlib", "bokeh", "ipython")["versions"],
            [str(part) for part in (self.source, Path(__file__).parent, *optional)],
        )

    def _verdicts(self, page: Page) -> str:
        """A digest of the rows that the page shows: its own, other pages' and recorded ones."""
        data, shown = self.source / "data", []
        for name in sorted(page.published):
            printed = records.read(*sorted(data.glob(f"published/{name}.csv")))
            computed = records.read(*sorted((self.output / "results").rglob(f"{name}.csv")))
            shown.append(records.combine(printed, computed, data).to_csv())
        return digests.digest(shown)

    def _environment(self, page: Page) -> dict[str, str]:
        variables = os.environ | self.variables | {
            "BUBBLEKIT_SOURCE": str(self.source),
            "BUBBLEKIT_PAGE": page.name,
            "BUBBLEKIT_RESULTS": str(self.output / "results"),
            "BUBBLEKIT_CHECKPOINTS": str(self.checkpoints(page)),
            "TQDM_DISABLE": "1",
        }  # fmt: skip
        variables.pop("MPLBACKEND", None)
        # Chapters run in their own folder, where a relative path would mean something else.
        for name in ("BUBBLEKIT_DATA", "BUBBLEKIT_CACHE"):
            if variables.get(name, "") not in ("", "off"):
                variables[name] = str(Path(variables[name]).expanduser().resolve())
        return variables


def _clear_tables(folder: Path) -> None:
    """The folder stays, since pages that run beside this one walk through it."""
    for path in list(folder.glob("*.csv")):
        path.unlink()


def _file_digest(name: str) -> str:
    try:
        return hashlib.sha256(Path(name).read_bytes()).hexdigest()[:16]
    except OSError:
        return "absent"


def _say(line: str) -> None:
    print(f"{line}\n", end="", file=sys.stderr, flush=True)
