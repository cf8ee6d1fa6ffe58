"""Settings for every test, doctest and notebook."""

import os

import pytest
from hypothesis import HealthCheck, Phase, settings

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


def pytest_collection_modifyitems(items):
    """Skip a notebook whose datasets are not at hand, so that tests never download."""
    from netkit.datasets import catalogue

    absent = catalogue().query("not local").index
    for item in items:
        if item.path.suffix == ".ipynb":
            text = item.path.read_text("utf-8")
            for name in absent:
                if f'load(\\"{name}\\")' in text:
                    reason = f"the {name} dataset is not in NETKIT_DATA"
                    if os.environ.get("NETKIT_REQUIRE_ALL"):
                        raise pytest.UsageError(reason)
                    item.add_marker(pytest.mark.skip(reason))
