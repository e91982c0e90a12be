"""An existing Dask cluster."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from importlib import import_module

from merrules.kernel.errors import InputError

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
# A full-size day is larger than Dask expects a task to be, and must not be scattered instead: data
# scattered to a worker is lost with it, whereas the scheduler gives a task to another.
_SETTINGS = {"distributed.admin.large-graph-warning-threshold": "1GB"}


@contextmanager
def connect(address: str) -> Iterator[tuple[Executor, Callable[[], int]]]:
    """An executor, and a function that counts the threads that the cluster has now."""
    try:
        dask, distributed = import_module("dask"), import_module("distributed")
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "merrules[cluster]".') from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from None
    with client, dask.config.set(_SETTINGS):
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            message = f"The scheduler has no workers. Start some with `dask worker {address}`."
            raise InputError(message) from None
        yield client.get_executor(pure=False), lambda: max(1, sum(client.nthreads().values()))
