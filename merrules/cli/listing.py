import click

from merrules.cli import options


@click.command("list")
@click.option("--on", metavar="DATE", help="Only the bundles that apply on this day.")
@options.as_json
def command(on: str | None, as_json: bool) -> None:
    """List the bundles, and when they apply."""
    from merrules.studies.bundles import LISTING, listing
    from merrules.studies.choose import choose

    rows = listing(choose(on, folders=options.folders()), options.lang())
    if rows or as_json:
        options.print_rows(rows, LISTING, as_json)
    else:
        click.echo(f"No bundle applies on {on}. `merrules list` gives the dates of each.")
