"""Lets a long calculation say how far it has got, to whoever is watching. Often nobody is."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from attrs import frozen

from merrules.kernel.text import Text, tr

T = TypeVar("T")

COMPUTING = tr("Computing")
WRITING = tr("Writing the results")
HOURS = tr("{done} of {count} hours")


@frozen
class Step:
    """A stage of the work. If it has a `count`, `unit` words how many of those are `done`.

    The `resumed` were done by an earlier attempt, and so say nothing of the pace.
    """

    stage: Text
    unit: Text = HOURS
    count: int = 0
    done: float = 0
    resumed: float = 0


Watcher = Callable[[Step], None]


def nobody(_: Step) -> None:
    """The watcher when there is none."""


_watcher: ContextVar[Watcher] = ContextVar("watcher", default=nobody)
_stage: ContextVar[Text] = ContextVar("stage", default=COMPUTING)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[Watcher]:
    """Tell `watcher` of the work in this block. Gives the watcher whose place it takes."""
    earlier = _watcher.get()
    token = _watcher.set(watcher)
    try:
        yield earlier
    finally:
        _watcher.reset(token)


def begin(stage: Text) -> None:
    if (watcher := _watcher.get()) is not nobody:
        _stage.set(stage)
        watcher(Step(stage))


def counted(items: Sequence[T], unit: Text = HOURS) -> Iterator[T]:
    """Give the items one by one, and count each as done when the next is asked for."""
    watcher, stage = _watcher.get(), _stage.get()
    for done, item in enumerate(items):
        watcher(Step(stage, unit, len(items), done))
        yield item
    watcher(Step(stage, unit, len(items), len(items)))
