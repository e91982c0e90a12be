from pathlib import Path
from typing import Any

import click

from merrules.cli import options


@click.command("explain")
@click.argument("folder", metavar="DIR", type=Path)
@click.argument("subject")
@click.option("--date", metavar="DATE", help="Look only at this day.")
@click.option("--period", metavar="N", type=int, help="Look only at this hour.")
@options.run_python
def command(folder: Path, subject: str, **given: Any) -> None:
    """Say why something got its result.

    DIR holds stored results.
    SUBJECT is the id of a request, contract, offer, area, node, branch or agent.
    """
    from merrules.verbs import explain

    click.echo(explain(folder, subject, lang=options.lang(), bundles=options.folders(), **given))
