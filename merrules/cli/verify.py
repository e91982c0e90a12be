from pathlib import Path
from typing import Any

import click

from merrules.cli import options


@click.command("verify")
@click.argument("folder", metavar="DIR", type=Path)
@options.where_to_compute
def command(folder: Path, **given: Any) -> None:
    """Check stored results: hashes, balances, limits and a replay.

    If the folder holds a bundle with Python, that code is run.
    """
    from merrules.report import summaries
    from merrules.report.words import Say
    from merrules.verbs import verify

    findings = verify(folder, lang=options.lang(), **given)
    click.echo(summaries.of_verification(findings, Say(options.lang())))
    if not findings["passed"].all():
        raise click.exceptions.Exit(options.CHECK_FAILED)
