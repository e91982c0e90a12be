from pathlib import Path

import click

from merrules.cli import options
from merrules.kernel.text import tr


@click.command("example")
@click.argument("procedure")
@click.argument("path", type=Path)
@options.with_
@click.option("--blank", is_flag=True, help="Write an empty template, with no rows.")
@click.option("--year", is_flag=True, help="Write a whole year of the region, for market.")
def command(procedure: str, path: Path, with_: tuple[str, ...], blank: bool, year: bool) -> None:
    """Write a procedure's example case, to edit and run.

    PATH is a new folder, or a new .xlsx file that explains each column. With --lang es, the
    tables and their columns have their Spanish names.
    """
    from merrules.bundles.choose import choose
    from merrules.studies.case.example_cases import write_example

    lang, written = options.lang(), options.written_lang()
    selection = choose(asked=with_, folders=options.folders())
    remark = write_example(procedure, path, selection, written, blank, year)
    click.echo(remark.say(lang))
    out = tr("results").say(lang)
    words = [f'merrules run {procedure} "{path}"', *(f'--with "{name}"' for name in with_)]
    click.echo(f"  {' '.join(words)} --out {out}" + f" --lang {written}" * (written != "en"))
