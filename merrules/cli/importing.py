from pathlib import Path

import click

from merrules.cli import options


@click.command("import")
@click.argument("file", nargs=-1, required=True)
@click.option("--out", metavar="DIR", type=Path, required=True, help="A new folder for the tables.")
@click.option("--date", "day", metavar="DATE", help="The day, if the file's name does not give it.")
@click.option("--meters", metavar="FILE", type=Path, help="A table of meter and node.")
def command(file: tuple[str, ...], out: Path, day: str | None, meters: Path | None) -> None:
    """Turn EOR's publications, contract declarations or a network file into tables.

    A FILE is EOR's PUB004-PRE zip or one of its workbooks, a declaration (.xlsx, .xlsm or .xml),
    a .raw or a .m, or a folder of those. A declaration names no nodes, so it needs --meters.
    It ends with a list of what you must still supply.
    """
    from merrules.importing.importer import import_files

    click.echo(import_files(file, out, day=day, meters=meters).describe(options.lang()))
