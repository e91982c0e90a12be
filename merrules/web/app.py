"""The application, and what all its pages share: language, headers and errors."""

from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any

import jinja2
from flask import Flask, Response, g, render_template, request
from werkzeug.exceptions import HTTPException, InternalServerError

from merrules.bundles import registry
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import LANGUAGES, Text, text_of, tr
from merrules.report.drawing.page import prose
from merrules.report.wording.labels import choices
from merrules.report.wording.words import Say, value_of
from merrules.tables.write.translate import name_in
from merrules.web import case_pages, study_pages
from merrules.web.cases import uploads
from merrules.web.form import pages as form_pages
from merrules.web.runner import Runner
from merrules.web.survey import place_of, placed, shortened
from merrules.web.workspace import Workspace

_STATES = {
    "waiting": tr("Waiting its turn"),
    "running": tr("Running"),
    "done": tr("Done"),
    "failed": tr("Failed"),
    "cancelled": tr("Cancelled"),
    "interrupted": tr("Interrupted"),
}
# Python would ask Windows' registry, where other programs often set these to text/plain.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_COOKIE = "merrules-lang"
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def create_app(workspace: Workspace, runner: Runner) -> Flask:
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = uploads.MOST_BYTES
    app.jinja_options = {
        "autoescape": True,
        "trim_blocks": True,
        "lstrip_blocks": True,
        "undefined": jinja2.StrictUndefined,
    }
    app.register_blueprint(case_pages.pages)
    app.register_blueprint(form_pages.pages)
    app.register_blueprint(study_pages.pages)
    app.before_request(partial(_begin, workspace, runner))
    app.after_request(_finish)
    app.context_processor(partial(_shared, workspace.root))
    for kind in (InputError, OSError, HTTPException):
        app.register_error_handler(kind, _refused)
    return app


def _begin(workspace: Workspace, runner: Runner) -> None:
    asked = request.args.get("lang"), request.cookies.get(_COOKIE)
    preferred = (tag[:2].lower() for tag, quality in request.accept_languages if quality)
    lang = next((each for each in (*asked, *preferred) if each in LANGUAGES), LANGUAGES[0])
    g.workspace, g.runner, g.say = workspace, runner, Say(str(lang))


def _finish(response: Response) -> Response:
    response.headers.update(_HEADERS)
    if request.endpoint == "static" and response.status_code < HTTPStatus.BAD_REQUEST:
        response.mimetype = _TYPES[Path(request.path).suffix.lower()]
        # Its address has the key, so it is new at each start.
        response.headers["Cache-Control"] = "private, max-age=86400"
    if request.args.get("lang") in LANGUAGES:
        response.set_cookie(_COOKIE, g.say.lang, httponly=True, samesite="Lax")
    return response


def _shared(root: Path) -> dict[str, Any]:
    return {
        "say": g.say,
        "Text": Text,
        "prose": prose,
        "value_of": value_of,
        "named": partial(name_in, lang=g.say.lang),
        "label": lambda name: g.say(_STATES[name]),
        "choices": choices,
        "placed": partial(placed, root=root, say=g.say),
        "place_of": partial(place_of, root=root),
        "shortened": partial(shortened, root=root),
        "procedures": {name: registry.built_in(name).title for name in registry.NAMES},
        "uploads": uploads,
    }


def _refused(error: Exception) -> tuple[str, int]:
    say = g.say
    if isinstance(error, InputError):
        faults, status = error.faults, 400
    elif isinstance(error, FileNotFoundError) or getattr(error, "code", 0) in (404, 405):
        faults, status = (Fault(say("There is nothing at this address.")),), 404
    else:
        faults, status = (Fault(_trouble(error, say)),), getattr(error, "code", 500)
    return render_template("refused.html.jinja", faults=faults), status


def _trouble(error: Exception, say: Say) -> str:
    if isinstance(error, OSError):
        return f"{error.filename or 'merrules'}: {say(text_of(error))}."
    if isinstance(error, InternalServerError):
        return say("This is a fault in merrules. Its terminal has the details.")
    return say("The request could not be read. Go back, reload the page and try again.")
