from pathlib import Path

import click

from merrules.cli import options


@click.command("run")
@click.argument("procedure")
@click.argument("case", nargs=-1, required=True)
@options.on
@options.with_
@options.set_
@click.option("--out", metavar="DIR", type=Path, help="Write the results to this folder.")
@click.option(
    "--format", type=click.Choice(["csv", "xlsx", "json"]), default="csv", show_default=True
)
def command(
    procedure: str,
    case: tuple[str, ...],
    on: str | None,
    with_: tuple[str, ...],
    set_: dict[str, str],
    out: Path | None,
    format: str,
) -> None:
    """Run a procedure on a case.

    A CASE is a folder of tables, a workbook or a network file. A table in a later one replaces
    the same table in an earlier one. The rules are those of the case's own dates.
    """
    from merrules.studies.choose import choose

    selection = choose(on, with_, set_, options.folders())

    from merrules.report.terminal import run_summary
    from merrules.studies.cases import find_procedure
    from merrules.studies.run import run

    result = run(procedure, case, selection, out, format, options.progress)
    click.echo(run_summary(find_procedure(procedure, selection.catalogue), result, options.lang()))
