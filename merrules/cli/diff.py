from pathlib import Path

import click

from merrules.cli import options
from merrules.kernel.text import tr


@click.command("diff")
@click.argument("a")
@click.argument("b")
@click.option("--on", metavar="DATE", help="The day on which to compare two bundles (today).")
@options.as_json
@options.page
def command(a: str, b: str, on: str | None, as_json: bool, out: Path | None) -> None:
    """Compare the rules of two dates, or of two bundles.

    A bundle counts together with what it amends. No Python is run.
    """
    from merrules.bundles.choose import choose
    from merrules.bundles.inspection import COMPARISON, compare

    if out:
        from merrules.verbs import diff

        diff(a, b, on=on, bundles=options.folders(), out=out, lang=options.lang())
        if not as_json:
            click.echo(out)
            return
    rows = compare(choose(on, folders=options.folders()), a, b)
    if rows or as_json:
        options.print_rows(rows, COMPARISON, as_json)
    else:
        click.echo(tr("The rules are the same.").say(options.lang()))
