import click

from merrules.cli import options
from merrules.kernel.text import tr


@click.command("list")
@click.option("--on", metavar="DATE", help="Only the bundles that apply on this day.")
@options.as_json
def command(on: str | None, as_json: bool) -> None:
    """List the bundles, and when they apply."""
    from merrules.bundles.choose import choose
    from merrules.bundles.inspection import LISTING, listing

    lang = options.written_lang() if as_json else options.lang()
    rows = listing(choose(on, folders=options.folders()), lang)
    if rows or as_json:
        options.print_rows(rows, LISTING, as_json)
    else:
        message = tr("No bundle applies on {day}. `merrules list` gives the dates of each.", day=on)
        click.echo(message.say(lang))
