from pathlib import Path

import click

from merrules.cli import options


@click.command("example")
@click.argument("procedure")
@click.argument("path", type=Path)
def command(procedure: str, path: Path) -> None:
    """Write a procedure's example case, to edit and run.

    PATH is a new folder, or a new .xlsx file that explains each column. With --lang es, the
    tables and their columns have their Spanish names.
    """
    from merrules.procedures.example_network import INVENTED
    from merrules.studies.example_cases import write_example

    write_example(procedure, path, options.lang())
    click.echo(INVENTED.say(options.lang()))
    rest = "resultados --lang es" if options.lang() == "es" else "results"
    click.echo(f'  merrules run {procedure} "{path}" --out {rest}')
