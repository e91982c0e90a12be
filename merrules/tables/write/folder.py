"""Writes a folder or a file whole or not at all, and never over anything but an earlier result."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Text, tr
from merrules.tables.write.claim import claiming, unwritten
from merrules.tables.write.windows import rename, replace

ELSEWHERE = tr("Name a new or empty folder.")


@contextmanager
def replacing(
    target: Path,
    objection: Callable[[Path], Text | None] = lambda _: tr(
        "is not empty. {elsewhere}", elsewhere=ELSEWHERE
    ),
) -> Iterator[Path]:
    """Give an empty folder to fill, which takes `target`'s place if all goes well.

    `objection` is asked about a `target` that holds anything, and says why it must stay, or None.
    """
    if Path.cwd().is_relative_to(os.path.realpath(target)):
        message = tr("is the folder you are in. Name a new folder inside it.")
        raise InputError(Fault(message, str(target)))
    with claiming(target) as real:
        draft = real.with_name(f".{real.name}.{secrets.token_hex(4)}.draft")
        try:
            _check(real, objection, str(target))
            draft.mkdir()
            yield draft
            _check(real, objection, str(target))
            _swap(draft, real)
        except OSError as error:
            raise unwritten(error, target) from error
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _check(target: Path, objection: Callable[[Path], Text | None], shown: str) -> None:
    if target.exists() and not target.is_dir():
        raise InputError(Fault(tr("is a file. {elsewhere}", elsewhere=ELSEWHERE), shown))
    if target.is_dir() and any(target.iterdir()) and (reason := objection(target)):
        raise InputError(Fault(reason, shown))


@contextmanager
def creating(target: Path, over: bool = False) -> Iterator[Path]:
    """Give a path to write, which becomes the new file `target` if all goes well.

    With `over`, it may take the place of a file that is there.
    """
    if os.path.lexists(target) and not over:
        raise InputError(Fault(tr("already exists. Name a new file."), str(target)))
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.draft")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        (replace if over else rename)(draft, target)
    except OSError as error:
        message = tr(
            "could not be written ({strerror}). Check the space and the permissions.",
            strerror=error,
        )
        raise InputError(Fault(message, str(target))) from error
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """For files that are needed only until the block ends."""
    with tempfile.TemporaryDirectory(prefix="merrules-", ignore_cleanup_errors=True) as name:
        yield Path(name)


def _swap(draft: Path, target: Path) -> None:
    earlier = draft.with_suffix(".earlier")
    try:
        if target.exists():
            rename(target, earlier)
        rename(draft, target)
    finally:
        if earlier.exists() and not target.exists():
            rename(earlier, target)
    shutil.rmtree(earlier, ignore_errors=True)
