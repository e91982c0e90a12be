"""The server's end of the worker: starts it, speaks to it, and starts another if it has ended."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from merrules.studies.choose import FOLDERS_VARIABLE, own_folders
from merrules.web.worker import Event


class Process:
    def __init__(self, folder: Path, scratch: Path) -> None:
        self._folder, self._scratch = folder, scratch
        self._child = self._start()

    @property
    def is_hung_up(self) -> bool:
        return self._child.stdin is None or self._child.stdin.closed

    def send(self, call: Event) -> None:
        if self._child.poll() is not None or self.is_hung_up:
            self._reap()
            self._child = self._start()
        print(json.dumps(call), file=self._child.stdin, flush=True)

    def events(self) -> Iterator[Event]:
        """They run out only if the worker ends."""
        return map(json.loads, self._child.stdout or ())

    def nudge(self) -> None:
        """Ends a call that `yields`, and no other."""
        if not self.is_hung_up:
            with suppress(OSError):
                print(file=self._child.stdin, flush=True)

    def hang_up(self) -> None:
        """Ends any call, and the worker with it."""
        assert self._child.stdin
        with suppress(OSError):
            self._child.stdin.close()

    def kill(self) -> None:
        self._child.kill()
        self._reap()

    def _reap(self) -> None:
        self.hang_up()
        self._child.wait()
        assert self._child.stdout
        self._child.stdout.close()

    def _start(self) -> "subprocess.Popen[str]":
        paths = os.pathsep.join(str(Path(path).resolve()) for path in sys.path)
        return subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            cwd=self._folder,
            env=os.environ | {"PYTHONPATH": paths, "TMPDIR": str(self._scratch)} | _bundles(),
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )


def _bundles() -> dict[str, str]:
    """The user's own folders of bundles, as seen from any working folder."""
    return {FOLDERS_VARIABLE: os.pathsep.join(str(path.resolve()) for path in own_folders(()))}
