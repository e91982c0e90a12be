"""An explanation as its faces show it: a few lines that are read first, and the rest folded."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from attrs import field, frozen

from merrules.report.wording.words import without_code_marks

_WIDTH = 100


def _steps(steps: Iterable[str]) -> tuple[str, ...]:
    return tuple(steps)


@frozen
class Passage:
    """A heading and its steps. A step's lines after the first are its details."""

    title: str
    steps: tuple[str, ...] = field(converter=_steps, default=())
    numbered: bool = False


@frozen
class Fold:
    title: str
    passages: Sequence[Passage]


@frozen
class Explanation:
    """`name` is the subject in words. In any text, what stands in backticks is set as code."""

    name: str
    lead: Sequence[Passage]
    folds: Sequence[Fold] = ()


def listed(title: str, steps: Iterable[str], numbered: bool = False) -> list[Passage]:
    """A passage, or none if it would have no steps."""
    passage = Passage(title, steps, numbered)
    return [passage] if passage.steps else []


def as_text(explanation: Explanation, lang: str) -> str:
    """For the terminal, where nothing folds. English needs no marks to tell its identifiers."""

    def lines(passages: Sequence[Passage]) -> Iterator[str]:
        for passage in passages:
            yield plain(passage.title)
            for k, step in enumerate(passage.steps, 1):
                yield from _wrapped(plain(step), f"{k:>3}. " if passage.numbered else "   - ")
            yield ""

    plain = without_code_marks if lang == "en" else str
    told = list(lines(explanation.lead))
    for fold in explanation.folds:
        told += [f"=== {fold.title.upper()} ===", *lines(fold.passages)]
    return "\n".join(told).strip()


def _wrapped(text: str, mark: str) -> Iterator[str]:
    first, *details = text.split("\n")
    for line, start in ((first, mark), *((detail, " " * len(mark) + "- ") for detail in details)):
        yield from textwrap.wrap(
            line,
            _WIDTH,
            initial_indent=start,
            subsequent_indent=" " * len(start),
            break_long_words=False,
            break_on_hyphens=False,
        )
