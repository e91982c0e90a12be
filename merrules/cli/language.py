"""Which language the command line speaks, and click's help and usage errors in it."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from importlib import import_module
from itertools import pairwise, takewhile

import click

from merrules.kernel.text import Text, tr
from merrules.locale import spanish
from merrules.report.wording.plain_text import reader

VARIABLE = "MERRULES_LANG"
_ASKED = "merrules.lang"
_WINDOWS_SPANISH = 0x0A
_QUOTED = re.compile(r"(?<!\w)'[^']*'(?!\w)")


def asked(ctx: click.Context, args: Sequence[str]) -> None:
    """Note `--lang`, wherever it stands, before click can stop at anything else."""
    for option, value in pairwise([*takewhile(lambda arg: arg != "--", args), ""]):
        for lang in ("en", "es"):
            if option == f"--lang={lang}" or (option, value) == ("--lang", lang):
                ctx.meta[_ASKED] = lang


def chosen(ctx: click.Context) -> str:
    """The language that `--lang` or the environment variable asks for, or "" if neither does."""
    lang = ctx.meta.get(_ASKED) or _spoken_in(os.environ.get(VARIABLE, ""))
    return lang if lang in ("en", "es") else ""


def shown(ctx: click.Context) -> str:
    return chosen(ctx) or ("es" if _is_spanish_locale() else "en")


def check_variable(ctx: click.Context) -> None:
    if (value := os.environ.get(VARIABLE, "").strip()) and not chosen(ctx):
        message = tr("{variable} is '{value}'. Set it to en or es.", variable=VARIABLE, value=value)
        raise click.UsageError(message.say(shown(ctx)), ctx)


def bad_value(message: Text) -> click.BadParameter:
    return click.BadParameter(message.say(reader.get() or "en"))


def told(message: Text, lang: str) -> str:
    """Word an error for the terminal, keeping each quoted name on one line."""
    return _QUOTED.sub(lambda name: name[0].replace("\n", r"\n"), message.say(lang))


def translate_click() -> None:
    """Make click take its own messages from our catalogue whenever the terminal is in Spanish."""

    def gettext(message: str) -> str:
        return spanish(message) if reader.get() == "es" else message

    def ngettext(one: str, several: str, count: int) -> str:
        return gettext(one if count == 1 else several)

    for name in ("core", "exceptions", "formatting", "parser", "types"):
        vars(import_module(f"click.{name}")).update(_=gettext, ngettext=ngettext)


def _spoken_in(locale: str) -> str:
    name = re.split("[-_.@:]", locale.strip().lower())[0]
    return {"spanish": "es", "english": "en"}.get(name, name)


def _is_spanish_locale() -> bool:
    """Whether the locale is Spanish: as gettext decides, or by Windows' display language."""
    locale = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if _spoken_in(locale) in ("c", "posix"):
        return False
    if preferred := os.environ.get("LANGUAGE") or locale:
        return _spoken_in(preferred) == "es"
    if sys.platform == "win32":
        import ctypes

        return bool(ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == _WINDOWS_SPANISH)
    return False


def in_spanish(text: str) -> str:
    """Translate a piece of help, however its paragraphs were wrapped."""
    # Two spaces set off what click adds to an option's help.
    paragraphs = (re.split(r"  (?=\[)", paragraph) for paragraph in text.split("\n\n"))
    return "\n\n".join(
        "  ".join(spanish(" ".join(p.split())) for p in parts) for parts in paragraphs
    )


class SpanishHelp(click.HelpFormatter):
    def write_text(self, text: str) -> None:
        super().write_text(in_spanish(text))

    def write_dl(
        self, rows: Iterable[tuple[str, str]], col_max: int = 30, col_spacing: int = 2
    ) -> None:
        super().write_dl([(term, in_spanish(text)) for term, text in rows], col_max, col_spacing)
