"""The cache of compiled kernels, tried on a small package that uses the real decorators."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import bubblekit
from bubblekit.kernels import compiling
from tests.unprivileged import run_unprivileged

KERNELS = Path(compiling.__file__).parent
FILES = {
    "inner": "FACTOR = 2",
    "middle": "from . import (\n    inner,\n)\nfrom .compiling import step\n"
    "@step\ndef scale(x): return inner.FACTOR * x",
    "outer": "from .compiling import kernel\nfrom .middle import scale\n"
    "@kernel\ndef run(x): return scale(x)",
    "unrelated": "",
}
CALL = "from toy.kernels.outer import run; print(run(5), len(run.stats.cache_hits))"


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    folder = tmp_path / "toy" / "kernels"
    folder.mkdir(parents=True)
    shutil.copy(KERNELS / "compiling.py", folder)
    for name in ("errors.py", "progress.py"):
        shutil.copy(KERNELS.parent / name, folder.parent)
    for name, text in FILES.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def test_a_kernel_is_compiled_again_only_when_a_file_that_it_reads_changes(toy, tmp_path):
    def value_and_cache_hits():
        return subprocess.check_output([sys.executable, "-B", "-c", CALL], cwd=tmp_path).split()

    assert value_and_cache_hits() == [b"10", b"0"]
    (toy / "unrelated.py").write_text("FACTOR = 7")
    assert value_and_cache_hits() == [b"10", b"1"]
    (toy / "inner.py").write_text("FACTOR = 3")
    assert value_and_cache_hits() == [b"15", b"0"]


def test_only_a_run_that_compiles_says_so(toy, tmp_path, monkeypatch):
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    command = [sys.executable, "-B", "-c", CALL + "; run(0.5)"]
    first, second = (subprocess.run(command, cwd=tmp_path, capture_output=True) for _ in range(2))
    assert first.stderr.count(b"Compiling") == 1
    assert (second.returncode, second.stderr) == (0, b"")


def test_a_step_is_compiled_once_for_all_constants():
    inner = compiling.step(lambda x, factor: x * factor)
    assert numba.njit(lambda x: inner(x, 2) + inner(x, 3))(1.0) == 5
    assert len(inner.signatures) == 1


def test_each_kernels_key_covers_all_that_it_imports_from_the_package():
    for file in set(KERNELS.glob("*.py")) - {KERNELS / "compiling.py"}:
        covered = {path.stem for path in compiling._sources(file)}
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.level:
                assert node.level == 1, f"{file.name} imports from outside the kernels"
                assert ({node.module} if node.module else {a.name for a in node.names}) <= covered
            elif isinstance(node, ast.Import | ast.ImportFrom):
                assert bubblekit.__name__ not in ast.unparse(node)


def test_with_nowhere_to_write_a_kernel_runs_and_says_how_to_keep_it(toy, tmp_path):
    home = tmp_path / "home"
    home.mkdir(mode=0o555)
    toy.chmod(0o555)
    done = run_unprivileged("-c", CALL, cwd=tmp_path, HOME=home, XDG_CACHE_HOME=None)
    toy.chmod(0o755)
    assert done.stdout.split() == ["10", "0"]
    assert "Set NUMBA_CACHE_DIR" in done.stderr


def test_a_disabled_compiler_is_named():
    code = "import bubblekit as bk; y = bk.datasets.load('wti'); print(len(y)); bk.qar_test(y)"
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert done.stdout.strip() == b"393"
    assert b"InputError: NUMBA_DISABLE_JIT is set" in done.stderr.splitlines()[-1]
