from pathlib import Path
from typing import Any

import click

from merrules.cli import options


@click.command("verify")
@click.argument("folder", metavar="DIR", type=Path)
@options.where_to_compute
@options.run_python
def command(folder: Path, **given: Any) -> None:
    """Check stored results: hashes, balances, limits, the report and a replay.

    A replay that needs the folder's own Python is made only with --run-python, or if that is the
    Python of a bundle that is installed or in --bundles.
    """
    from merrules.report.terminal.verification import of_verification
    from merrules.report.wording.words import Say
    from merrules.verbs.folders import findings

    found = findings(folder, options.lang(), bundles=options.folders(), **given)
    click.echo(of_verification(found, Say(options.lang())))
    if not all(finding.passed for finding in found):
        raise click.exceptions.Exit(options.CHECK_FAILED)
