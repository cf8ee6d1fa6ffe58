"""Settings for every test, doctest and notebook."""

import os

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
