"""Writes a folder or a file whole or not at all, and never over anything but an earlier result."""

import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from merrules.kernel.errors import Fault, InputError

ELSEWHERE = "Name a new or empty folder."


@contextmanager
def replacing(
    target: Path, objection: Callable[[Path], str] = lambda _: f"is not empty. {ELSEWHERE}"
) -> Iterator[Path]:
    """Give an empty folder to fill, which takes `target`'s place if all goes well.

    `objection` is asked about a `target` that holds anything, and says why it must stay, or "".
    """
    shown, target = str(target), target.resolve()

    def check() -> None:
        if target.is_file():
            raise InputError(Fault(f"is a file. {ELSEWHERE}", shown))
        if target.is_dir() and any(target.iterdir()) and (reason := objection(target)):
            raise InputError(Fault(reason, shown))

    check()
    if Path.cwd().is_relative_to(target):
        raise InputError(Fault("is the folder you are in. Name a new folder inside it.", shown))
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.draft")
    try:
        draft.mkdir(parents=True)
        yield draft
        check()
        _swap(draft, target)
    except OSError as error:
        message = (
            f"could not be written ({error.strerror or error}), and is as it was. Close any of "
            "its files that are open, and check the space and the permissions."
        )
        raise InputError(Fault(message, shown)) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


@contextmanager
def creating(target: Path) -> Iterator[Path]:
    """Give a path to write, which becomes the new file `target` if all goes well."""
    if target.exists():
        raise InputError(Fault("already exists. Name a new file.", str(target)))
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.draft")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.rename(target)
    except OSError as error:
        message = f"could not be written ({error.strerror}). Check the space and the permissions."
        raise InputError(Fault(message, str(target))) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _swap(draft: Path, target: Path) -> None:
    earlier = draft.with_suffix(".earlier")
    try:
        if target.exists():
            target.rename(earlier)
        draft.rename(target)
    finally:
        if earlier.exists() and not target.exists():
            earlier.rename(target)
    shutil.rmtree(earlier, ignore_errors=True)
