import subprocess
import sys

PROGRAM = """
import sys, netkit as nk
heavy = {"rdata", "xarray", "scipy.stats", "scipy.io", "networkx", "pooch", "python_calamine"}
nk.read_panel, nk.read_activity, nk.export, nk.read_network(sys.argv[1])
print(sorted(heavy & set(sys.modules)))
nk.datasets.load("karate")
print(sorted(heavy & set(sys.modules)))
"""


def test_a_library_is_loaded_only_for_data_that_need_it(write):
    command = [sys.executable, "-c", PROGRAM, write("ties.csv", "from,to\na,b")]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.stdout.split() == ["[]", "['networkx']"], run.stderr
