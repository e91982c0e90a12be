"""The command line. Each command imports what it needs only when it runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import copy_context
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, NoReturn

import click

import merrules
from merrules import startup
from merrules.cli import language, options
from merrules.kernel.text import Text, joined, text_of, tr
from merrules.report.wording import plain_text

BAD_INPUT = 2
INTERRUPTED = 130

startup.hasten()
language.translate_click()


class _Context(click.Context):
    """What every command has in common, whichever module declares it."""

    def make_formatter(self) -> click.HelpFormatter:
        kind = language.SpanishHelp if language.shown(self) == "es" else click.HelpFormatter
        return kind(width=self.terminal_width, max_width=self.max_content_width)

    def invoke(self, callback: Any, /, *args: Any, **given: Any) -> Any:
        if given.get("procedure"):
            from merrules.cli.procedures import named

            given["procedure"] = named(given, options.folders())
        return super().invoke(callback, *args, **given)


class _Commands(click.Group):
    context_class = _Context

    def main(self, *args: Any, **given: Any) -> Any:
        # On Windows click would take `*` and `[1]`, as an edit has them, for patterns of files.
        given.setdefault("windows_expand_args", False)
        with plain_text.guarded():
            # In a context of its own, so that the language does not outlast the command.
            return copy_context().run(super().main, *args, **given)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        language.asked(ctx, args)
        plain_text.reader.set(language.shown(ctx))
        with _errors_told(ctx):
            language.check_variable(ctx)
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _errors_told(ctx):
            return super().invoke(ctx)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands with whole sentences, which click would cut short."""
        rows = [(n, c.get_short_help_str(200)) for n, c in self.commands.items() if not c.hidden]
        with formatter.section(tr("Commands").say(language.shown(ctx))):
            formatter.write_dl(sorted(rows))


@contextmanager
def _errors_told(ctx: click.Context) -> Iterator[None]:
    from merrules.kernel.errors import InputError, UnsolvedError

    def tell(message: Text, error: BaseException, status: int = BAD_INPUT) -> NoReturn:
        lines = joined([message, *getattr(error, "notes", ())], "\n")
        click.echo(language.told(lines, language.shown(ctx)), err=True)
        raise click.exceptions.Exit(status) from None

    try:
        yield
    except (InputError, UnsolvedError) as error:
        tell(text_of(error), error)
    except KeyboardInterrupt as error:
        tell(Text("\n") + tr("Interrupted. No results were written."), error, INTERRUPTED)
    except MemoryError as error:
        tell(tr("There is not enough memory. Close other programs, or use fewer --workers."), error)
    except BrokenPipeError:
        raise
    except OSError as error:
        tell(joined([error.filename or "merrules", error], ": ") + ".", error)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(merrules.__version__, prog_name="merrules")
@options.everywhere
def main() -> None:
    """A rule engine for the Central American regional electricity market (MER).

    Exit status: 0 done, 1 a check failed or a period has no answer, 2 bad input or usage.
    """


for module in iter_modules(__path__):
    if command := getattr(import_module(f"{__name__}.{module.name}"), "command", None):
        command.context_class = _Context
        if any(parameter.name == "procedure" for parameter in command.params):
            command.epilog = "A PROCEDURE also answers to its Spanish name, as subasta."
        main.add_command(options.everywhere(command))
