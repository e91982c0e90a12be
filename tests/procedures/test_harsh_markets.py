"""Every valid market clears, and each result is certified by balance, limits and optimality.

MERRULES_HARSH=1000 runs that many seeds: 5,000 periods and 2,000 months.
"""

import os
import subprocess
import sys

import certificates
import harsh
import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from written import by, codes, near, proposal, refusal, tables

import merrules
from merrules.grid.qp import active_set

SEEDS = int(os.environ.get("MERRULES_HARSH", "12"))
HARD_DAYS = 28, 49, 54, 74, 112, 207, 267, 406, 662, 843


def options(seed):
    strict = {"cut.priority": "strict"} if seed % 7 == 3 else {}
    return {"on": "2018-01-01" if seed % 5 == 1 else None, "set": strict}


@pytest.mark.parametrize("seed", sorted({*range(SEEDS), *HARD_DAYS}))
def test_a_harsh_day_clears(seed):
    case = harsh.day(seed)
    certificates.day(case, merrules.run("predispatch", case, **options(seed)))


@pytest.mark.parametrize("seed", sorted({*range(2 * SEEDS), 43, 267, 268, 616, 821}))
def test_a_harsh_auction_clears(seed):
    case = harsh.auction(seed)
    certificates.auction(case, merrules.run("auction", case))


def test_the_certificate_refuses_a_saddle_point():
    case = tables(
        nodes="node,area; A,X; B,X",
        offers="date,period,offer,agent,node,side,mw,price; 2025-06-02,0,GA,S,A,injection,300,-50;"
        "2025-06-02,0,GB,S,B,injection,300,-50; 2025-06-02,0,DA,T,A,withdrawal,99,10;"
        "2025-06-02,0,DB,T,B,withdrawal,99,10",
    )
    line = {"branch": "L", "from_node": "A", "to_node": "B", "x_pu": 0.1, "limit_mw": 500.0}
    grid = certificates.Grid(case | {"branches": pl.DataFrame(line | {"r_pu": 2.0})})
    market = certificates.Market(
        grid,
        np.array([-50.0, -50, -10, -10]),
        np.array([300.0, 300, 99, 99]),
        np.array([[1.0, 0, -1, 0], [0, 1, 0, -1]]),
        *(np.zeros(2), np.zeros((0, 4)), np.zeros(0), np.zeros(1)),
    )
    assert certificates.first_order_gain(market, np.full(4, 99.0)) == pytest.approx(0, abs=1e-9)
    assert certificates.nearby_gain(market, np.full(4, 99.0)) > 0.1


@pytest.mark.parametrize("seed", range(8))
def test_a_period_does_not_depend_on_those_before(seed):
    case = harsh.day(seed)
    last = {name: t.filter(period=4) if "period" in t else t for name, t in case.items()}
    whole, alone = (merrules.run("predispatch", each) for each in (case, last))
    for name in ("cleared", "schedule", "prices"):
        assert_frame_equal(whole[name].filter(period=4), alone[name], abs_tol=2e-5)


@pytest.mark.parametrize("seed", range(8))
def test_epsilon_moves_no_contract_by_more_than_twenty_times_itself(seed):
    case, unmodulated = harsh.day(seed), {"cut.most_epsilon_mw": 0, "reduction.epsilon_mw": 0}
    exact = unmodulated | {"cut.epsilon_x": 0, "cut.epsilon_y": 0}
    one, other = (merrules.run("predispatch", case, set=s)["cuts"] for s in (unmodulated, exact))
    both = pl.concat([one, other.with_columns(-pl.col("required_cut_mw"))])
    gaps = both.group_by("period", "contract").agg(pl.col("required_cut_mw").sum().abs())
    assert (gaps["required_cut_mw"] <= 0.02 + 2e-6).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_second_solver_takes_over_a_step_that_stalls(seed, monkeypatch):
    case, stalls = harsh.auction(seed + 1), []
    expected, searched = merrules.run("auction", case)["awards"], active_set._searched

    def stalling(objective, *rest, **named):
        if objective.curvature and not objective.flat and len(stalls) % 2 == 0:
            stalls.append(True)
            raise active_set.StalledError
        stalls.extend([False] * (len(stalls) % 2))
        return searched(objective, *rest, **named)

    monkeypatch.setattr(active_set, "_searched", stalling)
    assert_frame_equal(merrules.run("auction", case)["awards"], expected, abs_tol=1e-4)


def test_the_second_solver_gives_the_point_and_its_prices():
    from merrules.grid.qp.interior_point import interior_optimum

    # The least x² + y² + 10z with x + y + z = 4 and x ≤ 1 is at (1, 3, 0).
    objective = active_set.Objective(
        np.array([0.0, 0, 10]), np.zeros(3), np.full(3, 9.0), np.array([2.0, 2, 0])
    )
    rows, equal = np.array([[1.0, 0, 0], [1, 1, 1]]), np.array([False, True])
    start = active_set.Point(np.zeros(3), equal, np.zeros(0, dtype=int), np.zeros(2))
    point = interior_optimum(objective, rows, np.array([1.0, 4]), equal, start)
    assert (*point.x, *point.duals) == near((1, 3, 0, 4, -6))


def test_it_runs_after_the_caller_has_used_highs_with_other_threads():
    program = """
import highspy, invented, merrules
from merrules.grid.solver import highs
own = highspy.Highs()
own.setOptionValue("output_flag", False), own.setOptionValue("threads", 3)
own.addVar(0, 1), own.run()
finds, found = highs._finds_optimum, []
highs._finds_optimum = lambda solver: found.append(finds(solver)) or found[-1]
merrules.run("predispatch", invented.day(1))
assert found and all(found)
"""
    path = {"PYTHONPATH": os.pathsep.join(sys.path)}
    subprocess.run([sys.executable, "-c", program], check=True, env=os.environ | path)


FAILING = """
from merrules.api import UnsolvedError, rule

@rule("predispatch.reductions")
def stuck(schedule):
    if schedule.hour.period == 1:
        raise UnsolvedError("it is stuck")
    return schedule
"""
HOURS = tables(
    nodes="node,area; A,X",
    branches="branch,from_node,to_node,x_pu",
    offers="date,period,offer,agent,node,side,mw,price;"
    + ";".join(
        f"2025-06-02,{p},G,S,A,injection,10,20; 2025-06-02,{p},D,B,A,withdrawal,5,50"
        for p in range(3)
    ),
)


@pytest.fixture
def failing(tmp_path):
    body = "hooks:\n  predispatch.reductions: {add: stuck}\n"
    return proposal(tmp_path, body, "CRIE-08-2025", python=FAILING)


def test_python_raises_unless_partial_results_are_asked_for(failing):
    assert "Period 1 of 2025-06-02 cannot be" in refusal("predispatch", HOURS, with_=failing)
    result = merrules.run("predispatch", HOURS, with_=failing, partial=True)
    assert result["periods"]["period"].to_list() == [0, 2]
    assert by(result["notices"], "code", "subject")["not_cleared"] == "2025-06-02 P1"


@pytest.mark.parametrize("command", ["run", "trial"])
def test_the_command_writes_the_other_periods_and_exits_with_1(command, failing, tmp_path):
    from click.testing import CliRunner

    from merrules.cli import main

    for name, table in HOURS.items():
        table.write_csv(tmp_path / f"{name}.csv")
    files, out = [str(tmp_path / f"{name}.csv") for name in HOURS], tmp_path / "out"
    words = [command, "predispatch", *files, "--with", str(failing), "--out", str(out)]
    done = CliRunner().invoke(main, words)
    assert done.exit_code == 1
    assert "2025-06-02 P1" in done.output.splitlines()[0]
    for side in ("baseline", "trial") if command == "trial" else ("",):
        assert pl.read_csv(out / side / "periods.csv")["period"].to_list() == [0, 2]


def test_a_month_with_no_answer_leaves_the_others(tmp_path):
    python = """
from merrules.api import UnsolvedError, rule
from merrules.plugins.crie_46_2015.allocation import simultaneous_feasibility

@rule("auction.allocation")
def stuck(market, params, notify):
    if market.month == "2017-03":
        raise UnsolvedError("it is stuck")
    return simultaneous_feasibility(market, params, notify)
"""
    file = proposal(
        tmp_path, "hooks:\n  auction.allocation: stuck\n", "CRIE-46-2015", python=python
    )
    case = tables(
        nodes="node,area; A,X; B,X",
        branches="branch,from_node,to_node,x_pu,limit_mw; L,A,B,0.1,10",
        auction="date,first_month,term; 2016-12-07,2017-01,annual",
        requests="request,agent,injection_node,withdrawal_node,mw,bid_usd; R,A,A,B,20,2400",
    )
    result = merrules.run("auction", case, with_=file, partial=True)
    assert "not_cleared" in codes(result)
    assert result["awards"]["payment_usd"].to_list() == [100] * 11
    assert "2017-03" not in result["income"]["month"]


@pytest.mark.parametrize(("reading", "mw"), [("whole", 10), ("held", 5)])
def test_a_contract_that_the_last_run_leaves_uncut_keeps_its_offer(reading, mw):
    """C1 needs 5 MW and offers 10. Only its spare 5 can serve C3, which needs 10."""
    options = {"on": "2018-01-01", "set": {"cut.uncut_offer": reading}}
    schedule = merrules.run("predispatch", harsh.day(406), **options)["schedule"].filter(period=2)
    assert by(schedule, "contract", "injection_mw")["C1"] == near(mw)
    assert by(schedule, "contract", "required_mw")["C3"] == near(mw - 5)
