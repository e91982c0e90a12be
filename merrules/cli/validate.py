from pathlib import Path

import click

from merrules.cli import language, options
from merrules.kernel.text import tr


@click.command("validate")
@click.argument("paths", metavar="[PATH]...", nargs=-1, type=Path)
@click.option("--run-python", is_flag=True, help="Also import the bundles' Python, which runs it.")
@options.as_json
def command(paths: tuple[Path, ...], run_python: bool, as_json: bool) -> None:
    """Check bundles against the schemas and each other, or an assessment's plan.

    With no PATH, check all. A bundle's Python is read, but not run unless you ask.
    """

    from merrules.studies.assessments.validation import validate

    faults = validate(paths, options.folders(), run_python)
    if as_json:
        options.print_rows(
            [{"message": f.message, "file": f.file, "line": f.line} for f in faults], (), as_json
        )
    else:
        lines = (language.told(fault.whole, options.lang()) for fault in faults)
        click.echo("\n".join(lines) or tr("Valid.").say(options.lang()))
    if faults:
        raise click.exceptions.Exit(options.CHECK_FAILED)
