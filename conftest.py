"""Settings for every test, doctest and notebook."""

import os
import re

import pytest
from hypothesis import HealthCheck, Phase, settings
from nbformat.v4 import new_code_cell
from nbval.plugin import IPyNbCell, IPyNbFile

os.environ.setdefault("MPLBACKEND", "agg")
# Test workers already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    phases=[Phase.explicit, Phase.generate],  # examples are seeds, which shrinking cannot simplify
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

_SLOW_LESSONS = {"08_actor_oriented_models.ipynb"}  # each takes over 20 seconds


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    """Run a lesson's folded answers after its last cell, in the same kernel."""
    report = yield
    if isinstance(collector, IPyNbFile) and report.result:
        last = report.result[-1]
        for cell in collector.nb.cells:
            if heading := re.match(r"<details><summary>(.+?)</summary>", cell.source):
                code = "\n".join(re.findall(r"^```python\n(.*?)^```", cell.source, re.S | re.M))
                answer = IPyNbCell.from_parent(
                    collector,
                    name=heading[1],
                    cell_num=len(report.result),
                    cell=new_code_cell(code),
                    options=last.options,
                )
                report.result.append(answer)
    return report


def pytest_collection_modifyitems(items):
    """Skip a notebook whose datasets are not at hand, so that tests never download.

    A slow lesson is marked to run with the end-to-end tests.
    """
    from netkit.datasets import catalogue

    absent = catalogue().query("not local").index
    for item in items:
        if item.path.name in _SLOW_LESSONS:
            item.add_marker(pytest.mark.end_to_end)
        if item.path.suffix == ".ipynb":
            text = item.path.read_text("utf-8")
            for name in absent:
                if f'load(\\"{name}\\")' in text:
                    reason = f"the {name} dataset is not in NETKIT_DATA"
                    if os.environ.get("NETKIT_REQUIRE_ALL"):
                        raise pytest.UsageError(reason)
                    item.add_marker(pytest.mark.skip(reason))
