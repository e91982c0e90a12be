"""Starts the study that a form asks for, once however often the form is sent."""

import threading
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

from attrs import astuple
from flask import g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from merrules.kernel.text import Text
from merrules.web.form.bench import Bench
from merrules.web.workspace import Form, Order

_QUICK_SECONDS = 1.5
_STARTING = threading.Lock()
# Each drawing of a page has a token, `once`. A double click sends the same one twice.
_STARTED: dict[tuple[str, str], int] = {}


def start(
    bench: Bench, verb: str, title: Text, form: Form, write: Callable[[Path], dict[str, Any]]
) -> ResponseReturnValue:
    """Order a study, and go to its page. `write` fills its folder and gives the verb's options."""
    token = request.form.get("once", ""), repr(form)
    with _STARTING:
        if not (token[0] and (study := _STARTED.get(token))):
            study = _STARTED[token] = g.workspace.claim("orders")
            order = Order(
                verb,
                bench.procedure.name,
                bench.case.tables,
                write(g.workspace.proposal(study).parent),
                g.say.lang,
                list(astuple(title if title.en else bench.procedure.title)),
                bench.number,
                form,
                f"{datetime.now():%Y-%m-%d %H:%M}",
            )
            g.workspace.keep_order(study, order)
            g.runner.submit(study)
    g.runner.status(study, _QUICK_SECONDS)  # A quick study needs no page of progress.
    return redirect(url_for("studies.study", number=study), 303)
