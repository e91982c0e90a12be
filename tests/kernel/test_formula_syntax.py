"""Any text is a formula or is refused, and a formula gives what exact arithmetic does."""

import random
import tracemalloc
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import polars as pl
import pytest

from merrules.bundles import scopes
from merrules.bundles.choose import choose
from merrules.kernel.bundle.code import Source
from merrules.kernel.context import Context
from merrules.kernel.errors import InputError
from merrules.kernel.formulas.syntax import FormulaError, parse
from merrules.kernel.hooks.model import Rows, Rule
from merrules.studies.folder.axes import values_of

PIECES = [
    *"()[],;+-*/^%=<>\"'. \n\x00ñ{}",
    *("IF", "MAX(", "SI(", "TOTAL(", "RACHA(", "MAYOR(", "FECHA(", "AÑO(", "DIASEM(", "mw", "date"),
    *("a.b", "nodes.area", "schedule.right", "agente", '"01/07/2025"', '""', "1", "0,5", "2,000"),
    *("1e999", "<>", "__import__"),
]
RULES = choose()
DAY = date(2025, 6, 30)
ROWS = pl.DataFrame({
    "date": [DAY, DAY, DAY, DAY + timedelta(1)],
    "period": [0, 0, 1, 0],
    "agent": ["A", "B", "A", None],
    "mw": [2.5, 0.0, None, -1e300],
})  # fmt: skip


def worked(text, rows=None):
    """A formula's answers on some rows, or its one answer."""
    rule = Rule("test", "test", "T", "", "T", Source(Path("t.yaml")), formulas=(("formula", text),))
    formula = Context(RULES, DAY).evaluator(rule, Rows(None, {}, "number"))
    given = pl.DataFrame({"one": [1]}) if rows is None else rows
    answers = formula(given, pl.lit("row"), gives="").to_list()
    return answers[0] if rows is None else answers


def test_any_text_is_a_formula_or_is_refused_with_its_place():
    draw, valid, places = random.Random(1), 0, []
    scope = scopes.scope([], "offers")
    for _ in range(3000):
        text = "".join(draw.choices(PIECES, k=draw.randint(0, 7)))
        try:
            valid += scope.compile(text).kind == "number"
        except FormulaError as error:
            places.append(0 <= error.at <= len(text))
    assert all(places)
    assert valid > 10


def _any_formula(draw, depth):
    if not depth:
        names = "mw", "agent", "date", "period", "month"
        return draw.choice([*names, "0", "2", "1e308", '"a"', '""', '"30/06/2025"', "TRUE"])
    shape = draw.choice([
        *(f"({{}} {sign} {{}})" for sign in ("+", "-", "*", "/", "^", "=", "<>", "<", ">=")),
        "IF({} > 0; {}; {})", "IF(ISBLANK(mw); {}; {})", "MAX({}; {})", "ROUND({}; {})", "-{}",
        "{}%",
        "TOTAL({})", "TOTAL({}; agent)", "LARGEST({}; agent; month)", "SMALLEST({}; mw)",
        "STREAK({} > 0; agent)", "DATE(2025; {}; {})", "YEAR({})", "WEEKDAY({}; {})",
        "OR({} = {}; NOT(mw > 0))",
    ])  # fmt: skip
    return shape.format(*(_any_formula(draw, draw.randrange(depth)) for _ in range(3)))


def test_any_formula_gives_an_answer_for_each_row_or_a_refusal():
    draw, answered = random.Random(2), 0
    for _ in range(400):
        text = _any_formula(draw, 3)
        for rows in (ROWS, ROWS.head(2), ROWS.clear()):
            try:
                answers = worked(text, rows)
            except InputError:
                continue
            assert len(answers) == len(rows), text
            assert None not in answers, text
            answered += len(rows) > 0
    assert answered > 80


@pytest.mark.parametrize(
    "text", ["1+" * 1000 + "1", "ABS(" * 65 + "1" + ")" * 65, "-" * 1999 + "1", "1" + "=1" * 999]
)
def test_a_formula_past_the_limits_is_refused(text):
    with pytest.raises(FormulaError):
        parse(text)


def test_the_longest_sum_and_the_deepest_nesting_run_in_little_memory():
    assert worked("1+" * 999 + "1") == 1000
    assert worked("IF(1>2;0;1+1*" * 63 + "one" + ")" * 63) == 64
    rows = pl.DataFrame({"mw": [float(k) for k in range(2000)]})
    tracemalloc.start()
    answers = worked("MAX(1; " * 63 + "mw" + ")" * 63, rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert answers[:3] == [1, 1, 2]
    assert peak < 10_000_000


@pytest.mark.parametrize(
    "text",
    [
        "MIN(one, 2,000)", "MIN(one,2,500)", "MIN(one, 12,500.50)", "MAX(0,25*one, 300)",
        "MAX(0,25*one,300)", "MAX(one, 1,5)", "MAX(one*1,5, 3)", "MAX(one, -2,5)", "MAX(1,000)",
        "IF(one>1, 2,500)", "IF(one>1,1,000)", "MIN(one, 1,000,000)", "MIN(one, 1.000,50)",
        "IF(one>1, 0,5, 1)", "MIN(one; 2,5)", "2,5*one",
    ],
)  # fmt: skip
def test_a_comma_inside_a_number_is_refused(text):
    with pytest.raises(InputError, match="point"):
        worked(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("MAX(0,25)", 25), ("IF(one>1,0,5)", 5), ("IF(one>1, 0,5)", 5), ("MAX(1,2,3)", 3),
        ("MIN(100,200,300)", 100), ("MAX(one, 2, 500)", 500), ("MAX(0,25*one)", 25),
        ("ROUND(one*1.25,1)", 1.3), ("MAX(one-5,0,one)", 1), ("MAX(0.5,2,one)", 2),
        ("IF(one>1,100,200)", 200), ("DAY(DATE(2025,07,01))", 1),
        # Each of these is as in Excel.
        ("-2^2", 4), ("2^3^2", 64), ("ROUND(1.005; 2)", 1.01), ("ROUND(-2.5; 0)", -3),
        ("ROUND(1250; -2)", 1300), ("0.1 + 0.2 = 0.3", True), ("1/3 + 1/3 + 1/3 = 1", True),
        ("9999999999999.99 > 9999999999999.98", True), ("DATE(2024; 14; 0)", date(2025, 1, 31)),
        ("WEEKDAY(DATE(2025; 6; 1))", 1), ("DIASEM(FECHA(2025; 6; 1); 2)", 7),
        ("WEEKDAY(DATE(2025; 6; 2); 3)", 0), ('AÑO("2 de marzo de 2016")', 2016),
        ('MES("02/03/2016")', 3), ("DATE(2024; 3; 1) - DATE(2024; 2; 1)", 29),
        ('DATE(2025; 6; 30) + 1 = "1/7/2025"', True), ('DATE(2025; 7; 9) >= "2025-07"', True),
    ],
)  # fmt: skip
def test_a_formula_gives_what_its_author_meant(text, expected):
    assert worked(text) == expected


@pytest.mark.parametrize("text", ["500,1,000", "500, 1,500", "800,1,200", "0,5,1", "1,05", "0,05"])
def test_a_sweep_refuses_a_comma_inside_a_number(text):
    with pytest.raises(InputError, match="one number"):
        values_of("x", text)


@pytest.mark.parametrize(
    "text",
    ["100,200,300", "5,10,100", "50,100", "0,5,10", "300,100,200", "1, 500, 2", "0,1", "3,1,2"],
)
def test_a_sweep_takes_a_plain_list(text):
    assert values_of("x", text) == text.replace(" ", "").split(",")


def test_money_of_any_size_compares_and_rounds_as_decimals_do():
    draw, cent = random.Random(3), Decimal("0.01")
    bids = [draw.randrange(1, 10 ** draw.randint(1, 12)) * 10 * cent for _ in range(4000)]
    rows = pl.DataFrame({"bid": map(float, bids), "fifth": [float(bid / 5) for bid in bids]})
    for text in ("fifth = 20% * bid", "fifth - bid * 0.2 = 0", "fifth - 0.01 < bid / 5"):
        assert all(worked(text, rows)), text
    expected = [float((bid / 20).quantize(cent, ROUND_HALF_UP)) for bid in bids]
    assert worked("ROUND(5% * bid; 2)", rows) == expected


def test_totals_and_streaks_agree_with_a_loop_in_any_order_of_rows():
    draw = random.Random(4)
    places = [(DAY + timedelta(d), p, a) for d in (0, 1) for p in range(9) for a in "ABC"]
    cells = {
        place: Decimal(draw.randint(-3 * 10**9, 10**10)) / 100 for place in draw.sample(places, 45)
    }
    rows = pl.DataFrame(
        [(*place, float(usd)) for place, usd in cells.items()],
        ["date", "period", "agent", "usd"],
        orient="row",
    )

    def streak(day, period, agent):
        return 1 + streak(day, period - 1, agent) if cells.get((day, period, agent), 0) > 0 else 0

    hours = [[usd for other, usd in cells.items() if other[:2] == place[:2]] for place in cells]
    for text, expected in {
        "TOTAL(usd)": [float(sum(hour)) for hour in hours],
        "LARGEST(usd)": [float(max(hour)) for hour in hours],
        "MENOR(usd)": [float(min(hour)) for hour in hours],
        "TOTAL(1)": list(map(len, hours)),
        "TOTAL(usd; agent)": list(map(float, cells.values())),
        "STREAK(usd > 0; agent)": [streak(*place) for place in cells],
    }.items():
        assert worked(text, rows) == expected, text
        assert worked(text, rows.reverse()) == expected[::-1], text
