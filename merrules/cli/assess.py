from pathlib import Path
from typing import Any

import click

from merrules.cli import options


@click.command("assess")
@options.procedure
@options.case
@click.option(
    "--plan",
    metavar="FILE",
    type=Path,
    required=True,
    help="A YAML file with the options, the scenarios and the doubts.",
)
@options.on
@options.respond
@options.sample
@options.out
@options.format
@options.where_to_compute
def command(procedure: str, case: tuple[str, ...], out: Path, **given: Any) -> None:
    """Compare several options in several scenarios, and say which verdicts hold.

    Each option is a trial. Each assumed parameter is then changed by itself, to see whether the
    answer depends on it. An option that fails in one scenario is reported, and the rest go on.
    """
    from merrules.report.terminal import study
    from merrules.report.wording.words import Say
    from merrules.verbs import assess

    given |= {"bundles": options.folders(), "lang": options.lang()}
    result = assess(procedure, case, out=out, **given)
    click.echo(study.of_study(out.resolve(), Say(options.lang())))
    options.exit_if_partial(result)
