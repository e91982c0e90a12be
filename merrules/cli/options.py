"""Options that several commands share."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from merrules.cli import language
from merrules.kernel.text import tr

F = TypeVar("F", bound=Callable[..., Any])

CHECK_FAILED = 1
_FOLDERS = "merrules.bundles"


def _remember_folders(ctx: click.Context, option: click.Parameter, given: tuple[str, ...]) -> None:
    ctx.meta[_FOLDERS] = (*ctx.meta.get(_FOLDERS, ()), *(given or ()))


def everywhere(command: F) -> F:
    """`--lang` and `--bundles`, which may stand before the command or after it."""
    tongue = click.option(
        "--lang",
        type=click.Choice(["en", "es"]),
        help="Language of messages and reports. Also MERRULES_LANG.",
        expose_value=False,  # `language.asked` reads it, since help and usage errors come first.
    )
    folder = click.option(
        "--bundles",
        metavar="DIR",
        multiple=True,
        help="A folder of your own bundles, chosen by date like the others. Also MERRULES_BUNDLES.",
        expose_value=False,
        callback=_remember_folders,
    )
    return tongue(folder(command))


def lang() -> str:
    """The language of the terminal: the one asked for, or else the locale's."""
    return language.shown(click.get_current_context())


def written_lang() -> str:
    """The language of written files. Programs read those, so the locale does not affect it."""
    return language.chosen(click.get_current_context()) or "en"


def folders() -> tuple[str, ...]:
    return tuple(click.get_current_context().meta.get(_FOLDERS, ()))


def assignments(
    ctx: click.Context, option: click.Parameter, given: Sequence[str]
) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in given:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise language.bad_value(
                tr("'{text}' has no value. Write NAME=VALUE, with no spaces.", text=text)
            )
        if name in values:
            raise language.bad_value(tr("{name} is given twice. Keep one.", name=name))
        values[name] = value
    return values


on = click.option("--on", metavar="DATE", help="Use the rules of this day, as 2025-04-15.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
with_ = click.option(
    "--with",
    "with_",
    metavar="BUNDLE",
    multiple=True,
    help="Add a bundle, by id or path. If it has Python, that code is run.",
)
set_ = click.option(
    "--set",
    "set_",
    metavar="NAME=VALUE",
    multiple=True,
    callback=assignments,
    help="Set a parameter.",
)
edit = click.option(
    "--edit",
    metavar="EDIT",
    multiple=True,
    help="Change the data: TABLE.COLUMN[KEY=VALUE]=X, or *=X, or +=X.",
)
data = click.option(
    "--data", metavar="PATH", multiple=True, help="Give the trial side these tables too."
)
respond = click.option(
    "--no-respond",
    "respond",
    flag_value=False,
    default=True,
    help="Keep every bid frozen, and skip the agents' responses.",
)
run_python = click.option(
    "--run-python", is_flag=True, help="Run the folder's own Python, if you trust it."
)
procedure = click.argument("procedure")
case = click.argument("case", nargs=-1, required=True)
out = click.option(
    "--out", metavar="DIR", type=Path, required=True, help="Write the results to this folder."
)
page = click.option(
    "--out", metavar="FILE", type=Path, help="Write them in words, as a page ending in .html."
)
format = click.option(
    "--format", type=click.Choice(["csv", "xlsx", "json"]), default="csv", show_default=True
)


def where_to_compute(command: F) -> F:
    workers = click.option(
        "--workers",
        metavar="N",
        type=int,
        help="Processes for a long study. By default, all cores.",
    )
    scheduler = click.option(
        "--scheduler", metavar="ADDRESS", help="Compute on this Dask cluster instead."
    )
    return workers(scheduler(command))


def sample(command: F) -> F:
    size = click.option(
        "--sample",
        metavar="N",
        type=int,
        help="Compute only N of the case's days, and give an estimate with its margin.",
    )
    seed = click.option(
        "--seed", metavar="S", type=int, default=0, help="Draw other days for the sample."
    )
    return size(seed(command))


def exit_if_partial(result: Mapping[str, Any]) -> None:
    from merrules.kernel.context import NOT_CLEARED

    if NOT_CLEARED in result["notices"]["code"]:
        raise click.exceptions.Exit(CHECK_FAILED)


def print_rows(rows: Sequence[Mapping[str, object]], names: Sequence[str], as_json: bool) -> None:
    import json

    from merrules.report.terminal.listings import table

    click.echo(json.dumps(rows, indent=1) if as_json else table(rows, names, lang()))
