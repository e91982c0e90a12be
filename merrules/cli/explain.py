from pathlib import Path

import click

from merrules.cli import options


@click.command("explain")
@click.argument("folder", metavar="DIR", type=Path)
@click.argument("subject")
@click.option("--date", metavar="DATE", help="Look only at this day.")
@click.option("--period", metavar="N", type=int, help="Look only at this hour.")
def command(folder: Path, subject: str, date: str | None, period: int | None) -> None:
    """Say why something got its result.

    DIR holds stored results. SUBJECT is the id of a request, contract, area, branch or agent.
    If a bundle brought the procedure, the folder's copy of its Python is run.
    """
    from merrules.verbs import explain

    click.echo(explain(folder, subject, date=date, period=period, lang=options.lang()))
