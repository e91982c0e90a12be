from pathlib import Path
from typing import Any

import click

from merrules.cli import options


@click.command("trial")
@options.procedure
@options.case
@options.on
@options.with_
@options.set_
@click.option("--versus", metavar="DATE", help="Try the rules of this day.")
@options.data
@options.edit
@options.respond
@options.sample
@options.out
@options.format
@options.where_to_compute
def command(
    procedure: str, case: tuple[str, ...], set_: dict[str, str], out: Path, **given: Any
) -> None:
    """Show who gains and loses from a rule change, and why.

    The baseline has the rules in force. The trial changes them by --with, --set or --versus, or
    changes the data by --data or --edit.
    """
    from merrules.report.terminal import study
    from merrules.report.wording.words import Say
    from merrules.verbs import trial

    given |= {"set": set_, "bundles": options.folders(), "lang": options.lang()}
    result = trial(procedure, case, out=out, partial=True, **given)
    click.echo(study.of_study(out.resolve(), Say(options.lang())))
    options.exit_if_partial(result)
