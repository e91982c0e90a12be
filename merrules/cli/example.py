from pathlib import Path

import click

from merrules.cli import options


@click.command("example")
@click.argument("procedure")
@click.argument("path", type=Path)
def command(procedure: str, path: Path) -> None:
    """Write a procedure's example case, to edit and run."""
    from merrules.procedures.region import INVENTED
    from merrules.studies.templates import write_example

    write_example(procedure, path)
    click.echo(INVENTED.say(options.lang()))
    click.echo(f'  merrules run {procedure} "{path}" --out results')
