import subprocess
import sys

import pytest

import netkit as nk
from netkit.core.compute import memory

IMPUTE_UNDER_A_LIMIT = """
import resource, numpy as np, psutil, netkit as nk
from scipy import sparse
net, impute = nk.Network(sparse.eye_array(6000, k=1), nonrespondents=[0]), nk.impute
limit = psutil.Process().memory_info().{measure} + 1_500_000_000
resource.setrlimit(resource.{kind}, (limit, limit))
impute(net)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
@pytest.mark.parametrize(("kind", "measure"), [("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")])
def test_work_beyond_a_ulimit_is_refused_in_words(kind, measure):
    program = IMPUTE_UNDER_A_LIMIT.format(kind=kind, measure=measure)
    said = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
    assert "DataError: Imputing 6,000 people" in said and "limit on this process leaves 1." in said


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("0::/slurm/job/step", {"slurm/job/memory.max": 10**9, "slurm/job/step/memory.max": "max"}),
        (
            "5:cpu:/other\n4:memory:/slurm/job/step",
            {
                "memory/slurm/job/memory.limit_in_bytes": 10**9,
                "memory/slurm/job/step/memory.limit_in_bytes": 2**63 - 4096,
                "memory/other/memory.limit_in_bytes": 1,
            },
        ),
        ("0::/the/hosts/name/for/it", {"memory.max": 10**9}),  # inside a container
    ],
)
def test_the_tightest_control_group_above_the_process_counts(tmp_path, monkeypatch, own, files):
    for name, content in {"own": own, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_CGROUP_ROOT", tmp_path)
    memory.require_memory(0.5e9, "This", "do less")
    with pytest.raises(nk.DataError, match=r"0\.9 GB of memory and the limit .* 1\.0 GB; do less"):
        memory.require_memory(0.9e9, "This", "do less")
