"""Which pages run again after a change, and in what order."""

from pathlib import Path

import pytest

pytest.importorskip("jupyter_book")

from bubblekit.book import notebooks, runs
from bubblekit.book.contents import BuildError, read_pages
from tests.book.small import OPEN, edit, list_pages, write_chapter

pytestmark = pytest.mark.usefixtures("small_book")


def run(mode="default", jobs=2, **options):
    """The pages that ran, in the order in which they finished, and every page's run."""
    pages = [page for page in read_pages(Path.cwd()) if page.notebook]
    runner = runs.Runner(Path.cwd(), Path("_build").resolve(), mode, {}, **options)
    finished = list(runner.run_all(pages, jobs))
    return [p.name for p, _, new in finished if new], {p.name: kept for p, kept, _ in finished}


@pytest.fixture
def no_kernels(monkeypatch):
    monkeypatch.setattr(notebooks, "run_page", lambda *arguments: ([], []))


def test_a_change_reruns_what_it_affects_and_nothing_else():
    list_pages("psy", "tiny", "reports/psy")
    Path("chapters/count.txt").write_text("70")
    Path("chapters/helper.py").write_text("SIZE = 1")
    write_chapter(OPEN, "print(book.tally())", name="psy")
    write_chapter("import helper", prose="Some words.")
    record = "book.record('T', 'count', int(open('../count.txt').read()))\nbook.table('T')"
    write_chapter(OPEN, record, name="reports/psy")
    ran, kept = run()
    assert ran.index("reports/psy") < ran.index("psy")
    assert kept["psy"].outputs[-1][0]["text"] == "1 reproduced\n"
    package = {Path(name).parts[-2:] for name in kept["psy"].files}
    assert ("book", "verdicts.py") in package and ("book", "build.py") not in package

    edit("chapters/tiny.md", "Some words.", "Other words.")
    edit("chapters/tiny.md", "import helper", "import helper  # for its size")
    assert run()[0] == []

    Path("chapters/count.txt").write_text("71")
    ran, kept = run()
    assert ran == ["reports/psy", "psy"]
    assert kept["psy"].outputs[-1][0]["text"] == "1 not reproduced\n"

    Path("chapters/helper.py").write_text("SIZE = 22")
    assert run()[0] == ["tiny"]


def test_code_modes_the_flag_and_damage_all_rerun(no_kernels):
    write_chapter("x = 1")
    assert [run()[0], run()[0], run("smoke")[0], run()[0]] == [["tiny"], [], ["tiny"], []]
    assert run(rerun=True)[0] == ["tiny"]
    edit("chapters/tiny.md", "x = 1", "x = 2")
    assert run()[0] == ["tiny"]
    Path("_build/runs/default/tiny.json").write_text("{")
    assert run()[0] == ["tiny"]


def test_fetching_a_series_reruns_only_pages_that_ask_for_one(no_kernels, tmp_path, monkeypatch):
    from bubblekit.io import datasets

    monkeypatch.setenv("BUBBLEKIT_DATA", str(tmp_path))
    list_pages("tiny", "other")
    write_chapter("book.fetched('sp500_psy')")
    write_chapter("x = 1", name="other")
    run()
    datasets._entry("sp500_psy").path.touch()
    assert run()[0] == ["tiny"]


def test_the_longest_page_goes_first_and_the_scoreboard_last(no_kernels):
    list_pages("score", "short", "long")
    write_chapter("scoreboard.load()", name="score")
    write_chapter("x = 1", name="short")
    write_chapter("x = 2", name="long")
    seconds = '{"score": 99, "short": 1, "long": 9}'
    Path("data/replication.json").write_text(f'{{"format": 1, "runs": [{{"seconds": {seconds}}}]}}')
    assert run(jobs=1)[0] == ["long", "short", "score"]


def test_pages_run_side_by_side_and_a_failure_loses_no_other():
    list_pages("one", "two")
    meet = (
        "import os, time\nopen('{}', 'w').close()\nlimit = time.time() + 120\n"
        "while not os.path.exists('{}'):\n    assert time.time() < limit\n    time.sleep(0.05)"
    )
    write_chapter(meet.format("a", "b"), "1 / 0", name="one")
    write_chapter(meet.format("b", "a"), name="two")
    with pytest.raises(BuildError, match="one failed in code cell 3: ZeroDivisionError"):
        run()
    edit("chapters/one.md", "1 / 0", "1 / 1")
    assert run()[0] == ["one"]


def test_a_page_clears_its_tables_but_not_their_folder_which_others_may_be_listing(monkeypatch):
    folder, found = Path("_build/results/tiny"), []

    def run_page(*arguments):
        found.extend(folder.iterdir())
        return [], []

    monkeypatch.setattr(notebooks, "run_page", run_page)
    write_chapter("x = 1")
    folder.mkdir(parents=True)
    (folder / "stale.csv").touch()
    assert (run()[0], found) == (["tiny"], [])
    assert run()[0] == [] and folder.is_dir()
