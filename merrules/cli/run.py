from pathlib import Path
from typing import Any

import click

from merrules.cli import options


@click.command("run")
@options.procedure
@options.case
@options.on
@options.with_
@options.set_
@options.edit
@click.option("--out", metavar="DIR", type=Path, help="Write the results to this folder.")
@options.format
@click.option("--report", is_flag=True, help="Write report.html beside the results.")
@click.option(
    "--from-period",
    metavar="N",
    type=int,
    help="Redispatch from this period. Give the stored results as one more CASE.",
)
@options.where_to_compute
def command(procedure: str, case: tuple[str, ...], set_: dict[str, str], **given: Any) -> None:
    """Run a procedure on a case.

    A CASE is a folder of tables, a workbook or a network file. A table in a later one replaces
    the same table in an earlier one. The rules are those of the case's own dates.
    """
    from merrules.report.conclusions import summaries
    from merrules.report.wording.words import Say
    from merrules.verbs import run

    given |= {"set": set_, "bundles": options.folders(), "lang": options.lang()}
    result = run(procedure, case, partial=True, **given)
    click.echo(summaries.of_run(result, Say(options.lang())))
    options.exit_if_partial(result)
