import click

from merrules.cli import options


@click.command("test")
@click.argument("bundle", nargs=-1)
def command(bundle: tuple[str, ...]) -> None:
    """Run the worked examples that bundles carry.

    With no BUNDLE, run those of all. A bundle's Python is run.
    """
    from merrules.studies.worked_examples import run_examples

    passed = failed = 0
    for outcome in run_examples(bundle, options.folders()):
        for fault in outcome.faults:
            click.echo(f"{outcome.bundle} {outcome.example}, run {outcome.run}: {fault}")
        passed, failed = passed + (not outcome.faults), failed + bool(outcome.faults)
    click.echo(f"{passed} passed, {failed} failed")
    if failed:
        raise click.exceptions.Exit(options.CHECK_FAILED)
