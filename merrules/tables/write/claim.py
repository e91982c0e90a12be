"""One writer at a time for a result folder, among processes and threads."""

import errno
import glob
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import tr

_held: ContextVar[frozenset[Path]] = ContextVar("held", default=frozenset())


@contextmanager
def claiming(target: Path) -> Iterator[Path]:
    """Give `target`'s real path, which nobody else may claim until the block ends.

    The system lifts the lock of a process that is killed, so no claim outlives its run.
    """
    real = Path(os.path.realpath(target))
    if any(os.path.islink(place) for place in (real, *real.parents)):  # noqa: PTH114
        message = tr(
            "is a link that leads back to itself. Remove the link, or name another folder."
        )
        raise InputError(Fault(message, str(target)))
    if real in _held.get():
        yield real
        return
    lock = real.parent / f".{real.name}.lock"
    try:
        handle = _take(lock, real)
    except BlockingIOError:
        message = tr("is being written by another run. Wait for it to end, or name another folder.")
        raise InputError(Fault(message, str(target))) from None
    except OSError as error:
        raise unwritten(error, target) from error
    token = _held.set(_held.get() | {real})
    try:
        yield real
    finally:
        _held.reset(token)
        _release(lock, handle)


def unwritten(error: OSError, target: Path) -> InputError:
    message = tr(
        "could not be written ({strerror}), and is as it was. Close any of its files that are "
        "open, and check the space and the permissions.",
        strerror=error,
    )
    return InputError(Fault(message, str(target)))


def _take(lock: Path, target: Path) -> int:
    lock.parent.mkdir(parents=True, exist_ok=True)
    while True:
        handle = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            _lock(handle)
            # The last holder may have removed the file between our opening and locking it.
            if os.path.samestat(os.fstat(handle), lock.stat()):
                _clear_drafts(target)
                return handle
        except FileNotFoundError:
            pass
        except OSError as error:
            if error.errno not in (errno.EAGAIN, errno.EACCES):
                return handle  # Some network drives have no locks, and must still take results.
            os.close(handle)
            raise BlockingIOError from None
        os.close(handle)


def _clear_drafts(target: Path) -> None:
    """Remove the half-written results that a killed study left behind."""
    for draft in target.parent.glob(f".{glob.escape(target.name)}.{'[0-9a-f]' * 8}.draft"):
        shutil.rmtree(draft, ignore_errors=True)


if sys.platform == "win32":
    import msvcrt

    def _lock(handle: int) -> None:
        msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)

    def _release(lock: Path, handle: int) -> None:
        os.close(handle)
        with suppress(OSError):  # Windows keeps a file that the next run has opened.
            lock.unlink()

else:
    import fcntl

    def _lock(handle: int) -> None:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _release(lock: Path, handle: int) -> None:
        with suppress(OSError):
            lock.unlink()
        os.close(handle)
