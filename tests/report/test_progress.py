"""A study tells its stage, how much of it is done, and the time left."""

import io
import sys
import time

import polars as pl
import pytest

import merrules
from merrules.kernel import progress
from merrules.kernel.text import tr
from merrules.report.terminal import progress as terminal
from merrules.report.wording.plain_text import reader
from merrules.report.wording.words import Say
from merrules.verbs.watching import unwatched


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(terminal, "time", type("time", (), {"monotonic": lambda: now[0]}))
    return now


def two_nodes(days=1):
    offers = [
        (f"2025-04-{15 + day}", period, *offer)
        for day in range(days)
        for period in range(3)
        for offer in (
            ("S", "1GA", "A", "injection", 50, 40),
            ("B", "2DA", "B", "withdrawal", 50, 90),
        )
    ]
    names = ["date", "period", "offer", "agent", "node", "side", "mw", "price"]
    return {
        "nodes": pl.DataFrame({"node": ["A", "B"], "area": ["GT", "SV"]}),
        "branches": pl.DataFrame({"branch": "L", "from_node": "A", "to_node": "B", "x_pu": 0.1}),
        "offers": pl.DataFrame(offers, names, orient="row"),
    }


def told(verb, case, **options):
    pace, lines = terminal.Pace(), []

    def watch(step):
        pace(step)
        lines.append(pace.in_words(Say("en")).partition(" (")[0].partition(",")[0])

    with progress.watched_by(watch):
        verb("predispatch", case, workers=1, progress=unwatched, **options)
    return list(dict.fromkeys(lines))


def test_one_day_tells_its_stages_and_the_hours_of_each_side():
    lines = told(merrules.trial, two_nodes(), edit="offers.price*=2")
    assert (lines[0], lines[-1]) == ("Reading the case", "Writing the results")
    for stage in ("Computing the baseline", "Computing the change"):
        assert [f"{stage}: {k} of 3 hours" for k in range(4)] == [
            line for line in lines if line.startswith(f"{stage}:")
        ]


def test_several_days_are_counted_as_days_however_many_tasks_they_are():
    lines = told(merrules.sweep, two_nodes(days=2), vary={"offers.price*": "1:1.9:0.1"})
    days = [f"Computing: {k} of 2 days" for k in range(3)]
    assert lines == ["Reading the case", *days, "Writing the results"]


def test_many_variants_of_one_day_are_counted_as_variants():
    options = {name: {"edit": [f"offers.price*={name}"]} for name in "23"}
    plan = {"format": 1, "title": "Which?", "options": options, "doubts": []}
    lines = told(merrules.assess, two_nodes(), plan=plan)
    # The baseline, and each option with and without responses.
    assert [line for line in lines if "variants" in line] == [
        f"Computing: {k} of 5 variants" for k in range(5)
    ]


def test_a_short_count_is_silent_and_a_long_one_says_what_is_left(clock, capsys):
    with terminal.shown("en"):
        clock[0] = 5
        progress.begin(tr("Computing the baseline"))
        for seconds in progress.counted([1, 29, 1, 59]):
            clock[0] += seconds
    assert capsys.readouterr().err.splitlines() == [
        "[######------] Computing the baseline: 2 of 4 hours, about 0:30 left (0:35 so far)",
        "[############] Computing the baseline: 4 of 4 hours (1:35 so far)",
    ]


def test_what_was_resumed_does_not_set_the_pace(clock):
    pace = terminal.Pace()
    for clock[0], done in ((10, 4), (1810, 5)):
        pace(progress.Step(progress.COMPUTING, count=8, done=done, resumed=4))
    assert pace.in_words(Say("en")) == (
        "Computing: 5 of 8 hours, 4 resumed, about 1:30:00 left (30:10 so far)"
    )


def test_a_terminal_shows_a_stage_with_no_count_in_its_own_language_and_then_clears_it(monkeypatch):
    screen = type("Screen", (io.StringIO,), {"isatty": lambda _: True})()
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    before, deadline = reader.set("es"), time.monotonic() + 60
    with terminal.shown("en"):
        progress.begin(tr("Reading the case"))
        while "Leyendo el caso" not in screen.getvalue():
            assert time.monotonic() < deadline
            time.sleep(0.01)
    reader.reset(before)
    assert screen.getvalue().split("\r")[-2].isspace()
