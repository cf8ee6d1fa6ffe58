"""Reading long edge lists, beside pandas.read_csv, which only parses them."""

from harness import cpu_seconds, header, in_fresh_process, row, run

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from netkit import read_network


def _edge_list(folder, n_rows, prefix):
    ends = np.random.default_rng(0).integers(n_rows // 10, size=(n_rows, 2))
    path = Path(folder, f"{prefix}{n_rows}.csv")
    with path.open("w") as file:
        file.write("source,target\n")
        file.writelines(f"{prefix}{u},{prefix}{v}\n" for u, v in ends.tolist())
    return path


def _read(path):
    return path and read_network(path).n_ties


def speed():
    header(
        "Ids",
        "Rows",
        "read_csv, s",
        "netkit, s",
        "Ratio",
        "MB above imports",
        "Growth: time, memory",
    )
    idle = in_fresh_process(_read, None)[2]
    with tempfile.TemporaryDirectory() as folder:
        for kind, prefix in (("numbers", ""), ("text", "user")):
            smaller = None
            for n_rows in (300_000, 3_000_000):
                path = _edge_list(folder, n_rows, prefix)
                peer, own = (cpu_seconds(partial(f, path), 3) for f in (pd.read_csv, read_network))
                memory = in_fresh_process(_read, path)[2] - idle
                growth = f"{own / smaller[0]:.1f}×, {memory / smaller[1]:.1f}×" if smaller else "–"
                row(
                    kind,
                    f"{n_rows:,}",
                    f"{peer:.2f}",
                    f"{own:.2f}",
                    f"{own / peer:.1f}×",
                    f"{memory:.0f}",
                    growth,
                )
                smaller = own, memory


if __name__ == "__main__":
    run(speed)
