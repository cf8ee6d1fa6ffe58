"""Timing, memory and table output for the benchmarks. Import it first: it pins one thread."""

import os

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[_name] = "1"

import argparse
import multiprocessing
import resource
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

CHECKOUT, FIRST_RELEASE, SECOND_RELEASE = Path(__file__).parents[1], "ebec09e", "a20df28"


def first_release(scratch):
    """Return a folder with the first release's source."""
    return source_at(FIRST_RELEASE, scratch)


def source_at(commit, scratch):
    """Return a folder with the source of an earlier commit."""
    folder = Path(scratch, commit)
    if not folder.exists():
        folder.mkdir()
        archive = subprocess.check_output(["git", "archive", commit], cwd=CHECKOUT)
        subprocess.run(["tar", "x"], cwd=folder, input=archive, check=True)
    return folder


def cpu_seconds(work, repeats=1):
    """Return the least CPU time of several runs, which is the least disturbed one."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def _measured(function, arguments):
    start = time.process_time()
    value = function(*arguments)
    seconds = time.process_time() - start
    if sys.platform == "linux":  # there ru_maxrss starts from the parent's peak
        with open("/proc/self/status") as status:  # noqa: PTH123
            peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
        return value, seconds, peak * 1024 / 1e6
    return value, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def in_fresh_process(function, *arguments):
    """Return the function's value, its CPU seconds and the whole process's peak megabytes."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, function, arguments).result()


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def run(*parts):
    """Run the parts named on the command line, or all of them."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(by_name)}")
    for name in parser.parse_args().parts or by_name:
        by_name[name]()
