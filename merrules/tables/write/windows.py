"""What Windows asks of the names of files, of renaming them, and of a command that is typed."""

import re
import shlex
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]) *(\..*)?")
# An antivirus or an indexer holds a new file open for a moment. These pauses add up to 3 seconds.
_PAUSES_SECONDS = (0.05, 0.1, 0.2, 0.4, 0.75, 1.5)


def is_device(name: str) -> bool:
    """Whether Windows takes this name, such as `AUX` or `nul.txt`, for a device."""
    return bool(_DEVICE.fullmatch(name))


def rename(source: Path, target: Path) -> None:
    """Give a file or a folder a new name."""
    _patiently(partial(source.rename, target))


def replace(source: Path, target: Path) -> None:
    """Put a file in the place of another, if there is one."""
    _patiently(partial(source.replace, target))


def _patiently(move: Callable[[], object]) -> None:
    for pause in _PAUSES_SECONDS:
        try:
            move()
        except PermissionError:
            time.sleep(pause)
        else:
            return
    move()


def command_line(words: Iterable[str]) -> str:
    """A command for this system's shell. On Windows, it suits the Command Prompt and PowerShell."""
    return " ".join(map(_quoted, words)) if sys.platform == "win32" else shlex.join(words)


def _quoted(word: str) -> str:
    if re.fullmatch(r"[\w./\\:+-]+", word):
        return word
    # A backslash counts only before a quote. A doubled quote leaves the Command Prompt in the text.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'
