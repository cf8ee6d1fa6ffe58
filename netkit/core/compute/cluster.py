"""Send joblib's tasks to a Dask scheduler."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from joblib import parallel_config

from netkit.core.base.errors import DataError

# How a report's kernel learns of the scheduler.
SCHEDULER_VARIABLE = "NETKIT_SCHEDULER"


def connect(address: str) -> Any:
    """Return a Dask client, which does not become the default one."""
    try:
        from distributed import Client
    except ImportError:
        raise DataError("A scheduler needs Dask; install the package 'distributed'.") from None
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DataError(f"No Dask scheduler answers at {address!r}; check the address.") from error


@contextmanager
def on_cluster(client: Any) -> Iterator[None]:
    """Route joblib to `client`; with None, to the scheduler in the environment, if any."""
    if client is None and (address := os.environ.get(SCHEDULER_VARIABLE)):
        client = _lasting_client(address)
    if client is None:
        yield
        return
    with parallel_config(backend="dask", client=client), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # by design; see `self_contained`
        yield


_lasting_client = cache(connect)
