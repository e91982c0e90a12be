from pathlib import Path

import click

from merrules.cli import options


@click.command("show")
@click.argument("bundle", metavar="[DATE_OR_BUNDLE]", required=False)
@options.on
@options.as_json
@options.page
def command(bundle: str | None, on: str | None, as_json: bool, out: Path | None) -> None:
    """Show parameters and rules, with their clauses.

    Those of one bundle, or else all that apply today or on the day given. No Python is run.
    """
    from merrules.bundles.choose import choose
    from merrules.bundles.inspection import CONTENTS, contents

    if out:
        from merrules.verbs import show

        show(bundle, on=on, bundles=options.folders(), out=out, lang=options.lang())
        if not as_json:
            click.echo(out)
            return
    lang = options.written_lang() if as_json else options.lang()
    rows = contents(choose(on, folders=options.folders()), bundle, lang)
    if as_json:
        options.print_rows(rows, CONTENTS, as_json)
        return
    for kind in ("parameter", "hook", "levy", "column"):
        if section := [row | {kind: row["name"]} for row in rows if row["kind"] == kind]:
            names = kind, *CONTENTS[2:-2], "plausible", "description"
            options.print_rows(section, names, as_json)
            click.echo()
