from pathlib import Path

import click

from merrules.cli import options
from merrules.kernel.text import tr


@click.command("new")
@click.argument("path", type=Path)
@click.option("--amends", metavar="BUNDLE", required=True, help="The bundle that it changes.")
def command(path: Path, amends: str) -> None:
    """Start a proposal, as a .yaml file or a folder."""
    from merrules.bundles.choose import choose
    from merrules.bundles.new_proposal import start_proposal

    file = start_proposal(choose(folders=options.folders()), path, amends, options.lang())
    advice = tr("Edit {file}, then check it:", file=file)
    click.echo(f'{advice.say(options.lang())}\n  merrules validate "{file}"')
