"""`bubblekit book`, on a book of two small pages."""

import json
import os
import signal
import subprocess
import sys

import pytest

import bubblekit as bk
from bubblekit.book import records
from bubblekit.cli import main
from tests.book.small import HEAD, OPEN, edit, list_pages, markup, prose, write_chapter
from tests.waiting import wait_until

pytestmark = pytest.mark.usefixtures("small_book")


def test_a_full_run_writes_the_page_and_the_record(tmp_path):
    write_chapter(
        OPEN,
        "book.record('T', 'count', book.reps(70, default=7))\nbook.table('T')",
    )
    assert main(["book", "--full", "--chapter", "tiny"]) == 0
    assert "1 reproduced" in (tmp_path / "_build/html/chapters/tiny.html").read_text("utf-8")
    assert "P,T,count,70,70,,,reproduced" in (tmp_path / "data/replication.csv").read_text()
    download = (tmp_path / "_build/html/_sources/chapters/tiny.ipynb").read_text("utf-8")
    assert "papermill" not in download and json.dumps(str(tmp_path))[1:-1] not in download


# Each block notes which process ran it. While a file "stall" exists, the fourth block hangs.
SIMULATION = """
import os, pathlib, time
import bubblekit as bk
from bubblekit.book import Chapter

folder = {folder!r}

def experiment(rng, size):
    log = pathlib.Path(folder, "log")
    with log.open("a") as file:
        print(os.getpid(), file=file)
    while pathlib.Path(folder, "stall").exists() and len(log.read_text().split()) == 4:
        time.sleep(0.1)
    return rng.random(size)

book = Chapter(mode, "p")
book.record("T", "count", bk.monte_carlo(experiment, 100, block=10, workers=1).mean)
book.table("T")
print(os.getpid(), file=open(os.path.join(folder, "kernel"), "w"), flush=True)
"""


def recorded_mean_is_right(folder):
    mean = bk.monte_carlo(lambda rng, size: rng.random(size), 100, block=10).mean
    return f",{mean:.7g}," in (folder / "data/replication.csv").read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_build_resumes_with_the_same_numbers(tmp_path, capsys):
    list_pages("first", "tiny")
    write_chapter("x = 1", name="first")
    write_chapter(SIMULATION.format(folder=str(tmp_path)))
    log, stall = tmp_path / "log", tmp_path / "stall"
    log.touch()
    stall.touch()
    command = [sys.executable, "-m", "bubblekit", "book", "--full", "--jobs", "1"]
    with subprocess.Popen(command) as build:
        try:
            wait_until(lambda: len(log.read_text().split()) == 4)
        finally:
            build.kill()
    os.kill(int(log.read_text().split()[0]), signal.SIGKILL)
    stall.unlink()
    log.write_text("")
    assert main(["book", "--full"]) == 0
    assert "Running first" not in capsys.readouterr().err
    assert len(log.read_text().split()) == 7
    assert recorded_mean_is_right(tmp_path)
    assert '"resumed": true' in (tmp_path / "data/replication.json").read_text()


def test_a_build_on_a_cluster_gives_the_local_numbers(tmp_path, cluster):
    write_chapter(SIMULATION.format(folder=str(tmp_path)))
    assert main(["book", "--full", "--scheduler", cluster[0]]) == 0
    workers = (tmp_path / "log").read_text().split()
    assert len(workers) == 10 and (tmp_path / "kernel").read_text().strip() not in workers
    assert recorded_mean_is_right(tmp_path)


def test_a_part_may_refer_to_pages_not_built_but_the_whole_may_not(tmp_path, capsys):
    list_pages("tiny", "reports/tiny")
    write_chapter("x = 1", prose="See {ref}`later`.")
    assert main(["book", "--chapter", "tiny"]) == 0
    assert "undefined label: 'later'" in capsys.readouterr().err
    assert main(["book"]) == 1
    assert "does not exist" in capsys.readouterr().err
    (tmp_path / "chapters/reports").mkdir(exist_ok=True)
    (tmp_path / "chapters/reports/tiny.md").write_text("(sooner)=\n# Report\n")
    assert main(["book"]) == 1
    assert "undefined label: 'later'" in capsys.readouterr().err
    edit("chapters/tiny.md", "later", "sooner")
    assert main(["book"]) == 0
    assert "Running" not in capsys.readouterr().err
    assert "reports/tiny.html#sooner" in (tmp_path / "_build/html/chapters/tiny.html").read_text(
        "utf-8"
    )


def test_a_part_leaves_the_downloads_of_other_pages_as_they_were(tmp_path):
    write_chapter("x = 1", name="index", prose="See {doc}`tiny`.")
    write_chapter("x = 2")
    assert main(["book"]) == 0
    download = tmp_path / "_build/html/_sources/chapters/index.ipynb"
    before = download.read_bytes()
    assert markup(prose(json.loads(before))) == []
    write_chapter("x = 2", prose="More.")
    assert main(["book", "--chapter", "tiny"]) == 0
    assert download.read_bytes() == before
    assert "More." in download.with_stem("tiny").read_text("utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="needs folder modes")
def test_a_cold_build_of_read_only_sources_is_timed(tmp_path):
    write_chapter("import os\nassert not os.path.exists(os.environ['BUBBLEKIT_CACHE'])")
    sources = [tmp_path / "chapters", *(tmp_path / "chapters").rglob("*")]
    for path in sources:
        path.chmod(0o555)
    try:
        assert main(["book", "--cold"]) == 0
    finally:
        for path in sources:
            path.chmod(0o755)
    assert all(path.stat().st_mode & 0o200 for path in (tmp_path / "_build").rglob("*"))
    assert records.cold_builds().startswith("A default build from nothing")


def test_a_failing_cell_is_named(tmp_path, capsys):
    write_chapter("x = 1", "x / 0")
    assert main(["book", "--smoke"]) == 1
    assert "Chapter tiny failed in code cell 3: ZeroDivisionError" in capsys.readouterr().err
    assert not (tmp_path / "_build/html").exists()


def test_a_misspelt_parameter_is_an_error(capsys):
    write_chapter(head=HEAD.replace("mode =", "mood ="))
    assert main(["book"]) == 1
    assert "sets mode" in capsys.readouterr().err


def test_an_unknown_chapter_lists_the_known_ones(capsys):
    assert main(["book", "--chapter", "huge"]) == 1
    assert "'index', 'tiny'" in capsys.readouterr().err


def test_a_folder_with_other_files_is_left_alone(tmp_path, capsys):
    assert main(["book", "--output", "."]) == 1
    assert "holds other files" in capsys.readouterr().err
    assert (tmp_path / "chapters/index.md").exists()
