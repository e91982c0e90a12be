import subprocess
import sys
from math import asin, atan2, cos, hypot
from pathlib import Path

import pytest
from settlement_cases import table
from written import codes, refusal

import merrules


def sent(received_mw, r, x):
    """What must enter a line held at 1 pu at both ends, from the two-bus equations."""
    g, b = r / (r**2 + x**2), x / (r**2 + x**2)
    angle = asin((received_mw / 100 + g) / hypot(g, b)) - atan2(g, b)
    return received_mw + 200 * g * (1 - cos(angle))


def line(mode, r=0.05, x=0.2, limit=100, mw=150, nodes=None, loss_pct=None, **more):
    """One request over one line, bidding 10 USD a MW."""
    return {
        "nodes": nodes if nodes is not None else table("node area", ("A", "GT"), ("B", "SV")),
        "branches": table(
            "branch from_node to_node x_pu r_pu limit_mw", ("L", "A", "B", x, r, limit)
        ),
        "auction": table(
            "date first_month term ac_check", ("2016-06-07", "2016-07", "monthly", mode)
        ),
        "requests": table(
            "request agent injection_node withdrawal_node mw bid_usd max_loss_pct",
            ("R", "X", "A", "B", mw, 10 * mw, loss_pct),
        ),
        **more,
    }


def run(*arguments, set=None, **options):
    return merrules.run("auction", line(*arguments, **options), set=set)


def outcome(result):
    return result["ac_checks"].row(0, named=True)


def test_a_report_gives_the_overload_and_the_least_cut_and_changes_nothing():
    result = run("report")
    (finding,) = result["ac_findings"].to_dicts()
    assert (finding["finding"], finding["allowed"]) == ("overload", 100)
    assert finding["value"] == pytest.approx(sent(100, 0.05, 0.2), abs=1e-4)
    cut = outcome(result)["cut_pct"]
    assert sent(100 - cut, 0.05, 0.2) <= 100.001 < sent(100 - cut + 0.01, 0.05, 0.2)
    assert result["awards"]["mw", "payment_usd"].rows() == [(100, 1000)]
    assert "ac_infeasible" in codes(result)


def test_an_applied_cut_reaches_the_awards_the_payments_and_the_rights():
    result = run("apply")
    assert result["awards"]["mw", "payment_usd"].rows() == [(94.9, 949)]
    assert (result["rights"]["mw"][0], result["income"]["ivdt_usd"][0]) == (94.9, 949)


def test_awards_that_pass_are_left_alone():
    result = run("apply", mw=50)
    assert (outcome(result)["status"], outcome(result)["applied"]) == ("passed", False)
    assert result["ac_findings"].is_empty()


def test_beyond_ten_percent_the_limit_is_lowered_and_the_month_cleared_again():
    result = run("apply", r=0.1)
    excess = sent(100, 0.1, 0.2) - 100
    assert (outcome(result)["status"], outcome(result)["clearings"]) == ("cleared_again", 2)
    assert result["limits"]["limit_mw"][0] == pytest.approx(100 - excess, abs=1e-4)
    assert result["awards"]["mw"][0] == pytest.approx(100 - excess, abs=1e-4)


def test_a_transfer_limit_is_checked_and_lowered_too():
    transfer = table("from_area to_area transfer_mw", ("GT", "SV", 100))
    result = run("apply", r=0.1, limit=None, transfer_limits=transfer)
    assert result["ac_findings"]["subject"].to_list() == ["GT>SV"]
    assert sent(result["awards"]["mw"][0], 0.1, 0.2) <= 100


def test_losses_beyond_the_offer_are_a_shortfall():
    result = run("report", limit=None, mw=100, loss_pct=5.5)
    (finding,) = result["ac_findings"].to_dicts()
    assert (finding["finding"], finding["allowed"]) == ("loss_shortfall", 5.5)
    mw = result["ac_awards"]["feasible_mw"][0]
    assert sent(mw, 0.05, 0.2) == pytest.approx(1.055 * mw, abs=0.002)


def test_the_base_case_and_the_existing_rights_take_their_room():
    nodes = table("node area generation_mw demand_mw", ("A", "GT", 30, 0), ("B", "SV", 0, 30))
    rights = table(
        "right agent injection_node withdrawal_node mw first_month last_month",
        ("OLD", "Y", "A", "B", 20, "2016-07", "2016-07"),
    )
    result = run("apply", r=0, nodes=nodes, rights=rights)
    assert result["rights"]["mw"].to_list() == pytest.approx([20, 50], abs=1e-4)


WEAK = table("node area voltage_pu", ("A", "GT", 1), ("B", "SV", None))


def test_power_that_cannot_be_withdrawn_does_not_converge_and_is_cleared_again():
    """With no reactive support a lossless line delivers 1/2x at most, and V·√(1 − V²)/x at V."""
    result = run("apply", r=0, x=0.5, limit=140, nodes=WEAK)
    assert result["ac_findings"]["finding"][0] == "not_converged"
    assert "low_voltage" in result["ac_findings"]["finding"]
    assert "ac_not_converged" in codes(result)
    assert result["awards"]["mw"][0] == pytest.approx(200 * 0.9 * (1 - 0.81) ** 0.5, abs=0.01)


def test_a_base_case_that_does_not_converge_is_reported_and_nothing_is_cut():
    nodes = WEAK.hstack(table("demand_mw generation_mw", (0, 300), (300, 0)))
    result = run("apply", r=0, x=0.5, nodes=nodes)
    assert (outcome(result)["status"], outcome(result)["feasible_mw"]) == ("not_converged", None)
    assert result["awards"]["mw"].to_list() == [100]
    assert "ac_not_converged" in codes(result)


def test_a_fault_that_no_limit_can_mend_is_unresolved():
    result = run("apply", r=0, x=0.5, limit=None, nodes=WEAK)
    assert outcome(result)["status"] == "unresolved"
    assert "ac_unresolved" in codes(result)


@pytest.mark.parametrize(("share", "due"), [(1, True), (0.8, False)])
def test_it_is_due_when_all_the_capacity_is_offered(share, due):
    assert ("ac_check_due" in codes(run("none", set={"capacity.transfer_share": share}))) == due


def test_without_the_library_only_the_check_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "pypower.newtonpf", None)
    assert run("none")["awards"]["mw"].to_list() == [100]
    assert "pip install pypower" in refusal("auction", line("report"))


@pytest.mark.parametrize(("procedure", "unused"), [("auction", "pypower"), ("deviations", "scipy")])
def test_a_run_does_not_import_what_it_does_not_use(procedure, unused, tmp_path):
    case = merrules.example(procedure, tmp_path / "case")
    script = "import sys, merrules; merrules.run(*sys.argv[1:3]); print(sys.argv[3] in sys.modules)"
    command = [sys.executable, "-c", script, procedure, case, unused]
    assert subprocess.run(command, capture_output=True, text=True).stdout.strip() == "False"


def chain(nodes, branches, *requests):
    """An applied check. Each request bids 10 USD a MW."""
    return line("apply", nodes=nodes) | {
        "branches": branches,
        "requests": table(
            "request agent injection_node withdrawal_node mw bid_usd",
            *((f"R{k}", "X", *path, mw, 10 * mw) for k, (path, mw) in enumerate(requests)),
        ),
    }


@pytest.mark.parametrize("shift", [30, -30, 150])
@pytest.mark.parametrize("saved", [(None, None), (1, 0)], ids=["unsaved", "saved flat"])
def test_a_radial_phase_shift_moves_no_flow(shift, saved):
    nodes = table(
        "node area voltage_pu generation_mw demand_mw demand_mvar saved_voltage_pu saved_angle_deg",
        ("A", "GT", 1, 20, 0, 0, *saved),
        *((node, "GT", None, 0, 10, 3, *saved) for node in "BC"),
    )

    def checked(degrees):
        branches = table(
            "branch from_node to_node x_pu r_pu limit_mw shift_deg",
            ("AB", "A", "B", 0.1, 0.01, 100, 0),
            ("BC", "B", "C", 0.1, 0.001, 100, degrees),
        )
        return outcome(merrules.run("auction", chain(nodes, branches, ("AC", 10))))

    shifted = checked(shift)
    assert (shifted["status"], shifted["feasible_mw"]) == ("passed", 10)
    assert list(shifted.values()) == pytest.approx(list(checked(0).values()), abs=1e-4)


@pytest.mark.parametrize(
    ("demand", "material", "awarded"),
    [(110, 0.5, 0.5), (99.9, 0.5, 0.5), (98, 0.5, 2), (110, 0, 0)],
)
def test_a_full_limit_takes_only_an_immaterial_flow(demand, material, awarded):
    nodes = table(
        "node area generation_mw demand_mw", ("A", "GT", demand, 0), ("B", "SV", 0, demand)
    )
    result = run("apply", r=0, mw=5, nodes=nodes, set={"ac_check.material_mw": material})
    assert result["awards"]["mw"][0] == pytest.approx(awarded, abs=0.002)


@pytest.mark.parametrize(("lowered", "other"), [("feeders", 90), ("all", 81)])
def test_a_low_voltage_does_not_cost_rights_the_room_that_their_counterflow_hides(lowered, other):
    """AB nets 5 MW, but each right needs its whole flow. C takes 78.5 MW at 0.9 pu, as above.

    One lowering leaves 85.5 MW to C, and the cut that remains is shared by both rights.
    """
    nodes = table("node area voltage_pu", ("A", "GT", 1), ("B", "GT", 1), ("C", "GT", None))
    branches = table(
        "branch from_node to_node x_pu limit_mw",
        ("AB", "A", "B", 0.05, 500),
        ("BC", "B", "C", 0.5, 500),
    )
    case = chain(nodes, branches, ("AC", 95), ("BA", 90))
    result = merrules.run("auction", case, set={"ac_check.lowered_limits": lowered})
    most = 200 * 0.9 * (1 - 0.81) ** 0.5
    assert result["awards"]["mw"].to_list() == pytest.approx([most, other * most / 85.5], abs=0.02)


@pytest.mark.parametrize("x", [0, 0.1])
def test_a_branch_from_a_node_to_itself_is_left_out_with_a_notice(x):
    branches = table(
        "branch from_node to_node x_pu r_pu limit_mw shift_deg",
        ("L", "A", "B", 0.2, 0.05, 100, 0),
        ("LOOP", "B", "B", x, 0.05, 1, 30),
    )
    outages = table("branch first_date last_date", ("LOOP", "2016-07-01", "2016-07-09"))
    result = run("apply", branches=branches, outages=outages)
    assert result["awards"]["mw", "payment_usd"].rows() == [(94.9, 949)]
    assert "self_loop" in codes(result)


@pytest.mark.parametrize(
    ("name", "words"), [("ac_first_guess", "phase shifts"), ("ac_lowering", "lowers a limit")]
)
def test_an_earlier_check_verifies_with_its_correction_named(name, words):
    checks = merrules.verify(Path(__file__).parents[1] / "released" / "corrected" / name)
    assert checks["passed"].all()
    assert words in " ".join(checks.filter(check="replay")["message"])
