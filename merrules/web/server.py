"""Listens on this machine alone, and answers only those who have the link."""

import logging
import secrets
import socket
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import waitress
from attrs import frozen

from merrules.kernel.errors import InputError
from merrules.kernel.text import LANGUAGES, tr
from merrules.web.app import create_app
from merrules.web.cases.uploads import MOST_BYTES
from merrules.web.runner import Runner
from merrules.web.workspace import Workspace

ADDRESS = "127.0.0.1"

_REFUSAL = tr("Open the link that merrules serve printed. It changes at each start.")


@frozen
class Guard:
    """Checks the key, Host and Origin. The key is in the path, as cookies reach other ports too."""

    app: WSGIApplication
    host: str
    key: str

    def __call__(self, environ: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        key, slash, rest = environ["PATH_INFO"].removeprefix("/").partition("/")
        origin = f"http://{self.host}"
        if (
            secrets.compare_digest(key.encode(), self.key.encode())
            and environ.get("HTTP_HOST") == self.host
            and environ.get("HTTP_ORIGIN", origin) == origin
        ):
            below_the_key = {"SCRIPT_NAME": f"/{key}", "PATH_INFO": slash + rest}
            return self.app(environ | below_the_key, respond)
        respond("403 Forbidden", [("Content-Type", "text/plain; charset=utf-8")])
        return ["\n".join(map(_REFUSAL.say, LANGUAGES)).encode()]


@contextmanager
def listening(folder: Path, port: int) -> Iterator[tuple[str, Callable[[], None]]]:
    """Gives the link, and a function that serves until it is interrupted."""
    try:
        listener = socket.create_server((ADDRESS, port))
    except OSError:
        message = tr(
            "--port {port} is in use or not allowed. Leave it out, to take a free one.", port=port
        )
        raise InputError(message) from None
    host, key = f"{ADDRESS}:{listener.getsockname()[1]}", secrets.token_urlsafe(24)
    # It warns whenever a request has to wait, as a page's own files do.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with listener, _scratch_in(folder) as scratch:
        workspace = Workspace(folder.resolve())
        workspace.note_numbers()
        with closing(Runner(workspace, scratch)) as runner:
            guard = Guard(create_app(workspace, runner), host.removesuffix(":80"), key)
            server = waitress.create_server(
                guard, sockets=[listener], threads=6, max_request_body_size=MOST_BYTES
            )
            yield f"http://{host}/{key}/", server.run


@contextmanager
def _scratch_in(folder: Path) -> Iterator[Path]:
    """Keep temporary files inside the workbench's folder, since uploads pass through them."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    earlier = tempfile.tempdir
    with tempfile.TemporaryDirectory(
        prefix=".scratch-", dir=folder.resolve(), ignore_cleanup_errors=True
    ) as scratch:
        tempfile.tempdir = scratch
        try:
            yield Path(scratch)
        finally:
            tempfile.tempdir = earlier
