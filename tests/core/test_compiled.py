import os
import subprocess
import sys

import pytest

from irkit.core import watching_progress
from irkit.core.compiled import kernel, reporting_compilation


def test_a_kernel_runs_where_it_cannot_be_cached():
    scope = {}
    exec("def double(x): return 2 * x", scope)  # with no file, numba finds no place for a cache
    assert kernel(scope["double"])(21) == 42


def test_compiling_is_reported_once():
    scope, told = {}, []
    exec("def half(x): return x / 2", scope)
    half = kernel(scope["half"])
    with watching_progress(lambda *step: told.append(step)), reporting_compilation():
        assert half(1.0) + half(3.0) == 2
    assert [step[1:] for step in told] == [(0, 1), (1, 1)]
    assert "Compiling" in told[0][0]


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is moved in Linux's way")
def test_a_read_only_install_caches_in_the_users_folder(tmp_path):
    (tmp_path / "__pycache__").touch()  # as a file, it stops even root from writing there
    (tmp_path / "loop.py").write_text(
        "from irkit.core.compiled import kernel\n"
        "@kernel\n"
        "def double(x): return 2 * x\n"
        "print(double(21), len(double.stats.cache_hits))\n"
    )
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "home"), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, tmp_path / "loop.py"]
    runs = [subprocess.check_output(command, env=environment).split() for _ in range(2)]
    assert runs == [[b"42", b"0"], [b"42", b"1"]]
