from pathlib import Path

import click

from merrules.cli import options


@click.command("workbook")
@click.argument("folder", metavar="DIR", type=Path)
@click.argument("path", type=Path, required=False)
def command(folder: Path, path: Path | None) -> None:
    """Write stored results as a workbook to hand on.

    Its first sheet has the conclusion, a chart and what they rest on. PATH is a new .xlsx file,
    by default beside DIR.
    """
    from merrules.verbs import workbook

    click.echo(workbook(folder, path, lang=options.lang()))
