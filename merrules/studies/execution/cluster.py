"""An existing Dask cluster."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from merrules.kernel.errors import InputError
from merrules.kernel.text import tr
from merrules.studies.execution.tasks import Pool

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
# A full-size day is larger than Dask expects a task to be, and must not be scattered instead: data
# scattered to a worker is lost with it, whereas the scheduler gives a task to another.
_SETTINGS = {"distributed.admin.large-graph-warning-threshold": "1GB"}


@contextmanager
def connect(address: str) -> Iterator[Pool]:
    try:
        dask, distributed = import_module("dask"), import_module("distributed")
    except ImportError:
        message = tr('--scheduler needs the cluster extra: pip install "dask[distributed]"')
        raise InputError(message) from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        message = tr(
            "No Dask scheduler answers at {address} ({error}). Start one with `dask "
            "scheduler`, and give the address that it prints."
        ).filled(address=address, error=error)
        raise InputError(message) from None
    with _quiet(), client, dask.config.set(_SETTINGS):
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            message = tr(
                "The scheduler has no workers. Start some with `dask worker {address}`.",
                address=address,
            )
            raise InputError(message) from None
        submit, threads = map(_asking(), (client.get_executor(pure=False).submit, client.nthreads))
        yield Pool(submit, lambda: max(1, sum(threads().values())))


def failure(error: BaseException) -> InputError:
    message = tr(
        "The cluster could not finish the study ({error!r}). Check that it is running, and "
        "that its scheduler and workers have this merrules installed.",
        error=error,
    )
    return InputError(message)


@contextmanager
def _asking() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise failure(error) from error


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence Dask's tracebacks for a lost scheduler, which `failure` reports instead."""
    loggers = map(logging.getLogger, ("distributed.client", "tornado.application"))
    enabled = [logger for logger in loggers if not logger.disabled]
    for logger in enabled:
        logger.disabled = True
    try:
        yield
    finally:
        for logger in enabled:
            logger.disabled = False
