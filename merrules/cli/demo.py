from pathlib import Path

import click

from merrules.cli import options


@click.command("demo")
@click.option("--out", metavar="DIR", type=Path, default="merrules-demo", show_default=True)
def command(out: Path) -> None:
    """Run every procedure, a trial and an assessment on the built-in example."""
    from merrules.demonstration.demo import summary
    from merrules.report.wording.words import Say
    from merrules.verbs import demo

    click.echo(summary(demo(out, lang=options.written_lang()), Say(options.lang())))
