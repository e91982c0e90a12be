"""What validate, show, diff and new make of levies."""

import pytest
from levied import TWO_DAYS, levy
from written import proposal

import merrules

FEE = "from: {table: obligations, party: agent, usd: withdrawal_mw}"
SHARED = "to: {table: obligations, party: agent, share: injection_mw}"


@pytest.mark.parametrize(
    ("sides", "line", "words"),
    [
        ((FEE.replace("obligations", "obligation"), "to: X"), 9, "Did you mean 'obligations'?"),
        ((FEE.replace("obligations", "obligacion"), "to: X"), 9, "Did you mean 'obligaciones'?"),
        ((FEE.replace("obligations", "market/obligations"), "to: X"), 9, "'obligations'"),
        ((FEE, SHARED.replace("injection", "injecton")), 10, "Did you mean 'injection_mw'?"),
        ((FEE, SHARED.replace("share", "shares")), 10, "Did you mean 'share'?"),
        ((FEE.replace("agent", "owed_usd"), "to: X"), 9, "text is needed"),
        ((FEE.replace("withdrawal_mw", "agent"), "to: X"), 9, "a number is needed"),
        ((FEE.replace("withdrawal_mw", "previous"), "to: X"), 9, "previous"),
        ((FEE.replace("withdrawal_mw", "2 * (3"), "to: X"), 9, "ends too soon"),
        ((FEE.replace("withdrawal_mw", "TOTAL(surplus.cash_usd)"), "to: X"), 9, "before any levy"),
        (("from: {table: positions, party: party, usd: usd}", "to: X"), 9, "before any levy"),
        (("from: {table: branches, party: owner, usd: km}", "to: X"), 9, "no date and no month"),
        (("from: {table: awards, party: agent, usd: mw}", "to: X", "per: period"), 11, "no period"),
        ((FEE, "to: X", "per: hour"), 11, "month, period"),
        ((FEE, SHARED.replace("share", "usd")), 10, "both sides"),
        (("from: A", SHARED), 10, "neither side"),
        ((FEE, "to: {table: obligations, party: agent}"), 10, "one of `usd` and `share`"),
        ((FEE, "to: {party: CRIE}"), 10, "'table' is a required"),
        ((FEE,), 8, "'to' is a required"),
        ((FEE, "to: obligations"), 10, "is a table or a column"),
        ((FEE, "to: nodes.area"), 10, "is a table or a column"),
        (("remove",), 8, "write `drop`"),
        (("drop",), 8, "no levy 'fee' to drop"),
    ],
)
def test_validate_points_at_the_line(tmp_path, sides, line, words):
    faults = merrules.validate(levy(tmp_path, *sides))
    assert words in " ".join(faults.filter(line=line)["message"]), faults.rows()


def test_dropping_a_misspelt_levy_gives_the_nearest_name(tmp_path):
    files = levy(tmp_path, FEE, "to: X"), proposal(tmp_path, "levies: {fees: drop}", "TRIED", "NEW")
    assert "Did you mean 'fee'?" in merrules.validate(*files)["message"].item()


def test_two_proposals_cannot_both_bring_one_levy(tmp_path):
    files = [levy(tmp_path, FEE, "to: X", id=name) for name in ("ONE", "TWO")]
    with pytest.raises(merrules.InputError, match=r"two\.yaml:8: TWO and ONE both set levies/fee"):
        merrules.run("predispatch", TWO_DAYS, with_=files)


def test_show_diff_and_new_spell_a_levy(tmp_path):
    file = levy(tmp_path, FEE, "to: CRIE", "clause: Art. 1", "description: {en: Fee, es: Cargo}")
    written = "levy", "levies/fee", f"{FEE}, to: CRIE"
    shown = merrules.show(file, lang="es").select("kind", "name", "value", "clause", "description")
    assert shown.rows() == [(*written, "Art. 1", "Cargo")]
    assert merrules.diff("RMER-BASE", file).select("kind", "name", "after").rows() == [written]
    started = merrules.new(tmp_path / "next.yaml", amends=file)
    head, _, levies = started.read_text("utf-8").partition("#levies:")
    lines = (line.lstrip("#") for line in levies.splitlines() if line.startswith("##  "))
    started.write_text(head + "levies:\n" + "\n".join(lines), "utf-8")
    assert merrules.validate(file, started).is_empty()
    assert "#  fee: drop" in levies
