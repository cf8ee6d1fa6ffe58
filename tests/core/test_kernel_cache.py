import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import netkit as nk

HELPER = "from netkit.core.compute.jit import inner\n@inner\ndef answer():\n    return {}\n"
KERNEL = """
from netkit.core import between
from netkit.core.compute.jit import kernel
@kernel
def ask():
    return between.answer()
"""
ASK = "from netkit.core.asking import ask; print(ask(), sum(ask.stats.cache_hits.values()))"


def package_with_a_kernel(tmp_path):
    core = tmp_path / "netkit" / "core"
    shutil.copytree(
        Path(nk.__file__).parent, core.parent, ignore=shutil.ignore_patterns("*cache__")
    )
    (core / "asking.py").write_text(KERNEL)
    (core / "between.py").write_text("from netkit.core.helper import answer")
    (core / "helper.py").write_text(HELPER.format(1))
    settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    return os.environ | settings, core


def test_a_kernel_follows_a_helper_in_another_file(tmp_path):
    environment, core = package_with_a_kernel(tmp_path)

    def answer_and_hits(first=""):
        words = [sys.executable, "-c", first + ASK]
        shown = subprocess.check_output(words, cwd=tmp_path, env=environment, text=True)
        return tuple(map(int, shown.split()))

    assert answer_and_hits() == (1, 0)
    (core / "base" / "text.py").write_text("# no kernel can reach this")
    assert answer_and_hits() == (1, 1)
    # An upgrade under a running session must not file the old helper under the new sources.
    upgrade = f"import netkit.core.helper as h; open(h.__file__, 'w').write({HELPER.format(2)!r}); "
    assert answer_and_hits(f"import time, netkit; time.sleep(0.05); {upgrade}") == (1, 0)
    assert answer_and_hits() == (2, 0)
    assert len(list((tmp_path / "cache").rglob("*.nbi"))) == 1


@pytest.mark.skipif(os.name != "posix", reason="a limit on file sizes stands in for a full disk")
def test_a_kernel_runs_whether_its_cache_is_full_or_damaged(tmp_path):
    environment, _ = package_with_a_kernel(tmp_path)

    def run(first=""):
        words = [sys.executable, "-c", first + ASK]
        return subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True)

    full = run("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)); ")
    assert full.stdout.split() == ["1", "0"] and "NUMBA_CACHE_DIR" in full.stderr
    assert run().stdout.split() == ["1", "0"]
    for file in (tmp_path / "cache").rglob("*.nb[ci]"):
        file.write_bytes(file.read_bytes()[:30])
    assert [run().stdout.split() for _ in range(2)] == [["1", "0"], ["1", "1"]]
