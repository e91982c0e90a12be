"""The command line. Each command imports what it needs only when it runs."""

import atexit
import gc
import io
import os
import sys
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import click

import merrules
from merrules.cli import options

BAD_INPUT = 2
INTERRUPTED = 130

# The matrices are small, so BLAS threads only wait on each other, and on other workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Sweeping the numerical libraries for garbage on the way out would take a tenth of a run.
atexit.register(gc.freeze)


def _tell(message: str, error: BaseException) -> None:
    click.echo("\n".join([message, *getattr(error, "__notes__", ())]), err=True)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        from merrules.kernel.errors import InputError, UnsolvedError

        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")  # A Windows pipe cannot show every letter.
        try:
            return super().invoke(ctx)
        except (InputError, UnsolvedError) as error:
            _tell(str(error), error)
        except KeyboardInterrupt as error:
            _tell("\nInterrupted. No results were written.", error)
            raise click.exceptions.Exit(INTERRUPTED) from None
        except MemoryError as error:
            _tell(
                "There is not enough memory. Close other programs, or use fewer --workers.", error
            )
        except BrokenPipeError:
            raise
        except OSError as error:
            _tell(f"{error.filename or 'merrules'}: {error.strerror or error}.", error)
        raise click.exceptions.Exit(BAD_INPUT)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(merrules.__version__, prog_name="merrules")
@options.everywhere
def main() -> None:
    """A rule engine for the Central American regional electricity market (MER).

    Exit status: 0 done, 1 a check failed or a period has no answer, 2 bad input or usage.
    """


for module in iter_modules(__path__):
    if command := getattr(import_module(f"{__name__}.{module.name}"), "command", None):
        main.add_command(options.everywhere(command))
