import click

from merrules.cli import language, options
from merrules.kernel.text import tr


@click.command("test")
@click.argument("bundle", nargs=-1)
def command(bundle: tuple[str, ...]) -> None:
    """Run the worked examples that bundles carry.

    With no BUNDLE, run those of all. A bundle's Python is run.
    """
    from merrules.studies.worked_examples import run_examples

    lang = options.lang()
    passed = failed = 0
    for outcome in run_examples(bundle, options.folders()):
        for fault in outcome.faults:
            place = tr("{example}, run {run}", example=outcome.example, run=outcome.run).say(lang)
            click.echo(f"{outcome.bundle} {place}: {language.told(fault, lang)}")
        passed, failed = passed + (not outcome.faults), failed + bool(outcome.faults)
    click.echo(tr("{passed} passed, {failed} failed", passed=passed, failed=failed).say(lang))
    if failed:
        raise click.exceptions.Exit(options.CHECK_FAILED)
