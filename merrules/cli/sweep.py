from pathlib import Path
from typing import Any

import click

from merrules.cli import language, options
from merrules.kernel.text import tr


def _axes(ctx: click.Context, param: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    """Parse each `--vary NAME=VALUES`. A column's name may hold `=` inside its brackets."""
    axes = {}
    for text in given:
        name, equals, values = text.rpartition("=")
        if not equals or name.strip() in axes:
            raise language.bad_value(
                tr("'{text}' is not NAME=VALUES, or its name is given twice.", text=text)
            )
        axes[name.strip()] = values
    return axes


@click.command("sweep")
@options.procedure
@options.case
@click.option(
    "--vary",
    metavar="NAME=VALUES",
    multiple=True,
    required=True,
    callback=_axes,
    help="A list, as 0.8,0.9,1, or a range FIRST:LAST:STEP, as 0.5:1:0.1.",
)
@options.on
@options.with_
@options.set_
@options.data
@options.edit
@options.sample
@options.out
@options.format
@options.where_to_compute
def command(
    procedure: str, case: tuple[str, ...], set_: dict[str, str], out: Path, **given: Any
) -> None:
    """Run a case at each value of one or more parameters.

    Several --vary give every combination. NAME may be a column, as in trial --edit.
    A point that fails is reported, and the rest go on.
    """
    from merrules.report.terminal import study
    from merrules.report.wording.words import Say
    from merrules.verbs import sweep

    given |= {"set": set_, "bundles": options.folders(), "lang": options.lang()}
    sweep(procedure, case, out=out, **given)
    click.echo(study.of_study(out.resolve(), Say(options.lang())))
