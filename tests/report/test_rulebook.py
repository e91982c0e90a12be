"""The rules of a date, and the changes between two, as pages."""

import html
import re

import pytest
from written import proposal

import merrules
from merrules.bundles.discovery import built_in
from merrules.demonstration.demo import PROPOSALS
from merrules.kernel.bundle import code, sentences


def rows_of(path):
    def plain(cell):
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", cell)).split())

    rows = re.findall("<tr>(.*?)</tr>", path.read_text("utf-8"), re.DOTALL)
    return [
        list(map(plain, re.findall("<td.*?</td>", row, re.DOTALL))) for row in rows if "<td" in row
    ]


def row(path, name):
    (found,) = (cells for cells in rows_of(path) if any(c.endswith(name) for c in cells[:2]))
    return found


def test_every_built_in_rule_has_a_sentence_in_both_languages():
    rules = [d for bundle in built_in() for d in code.declarations(bundle) if d.marker == "rule"]
    told = {each.function: sentences.of(each.source, each.function).sentence for each in rules}
    assert [name for name, words in told.items() if not words or words.es in ("", words.en)] == []


def test_a_dates_page_has_every_entry_in_the_order_of_its_clauses(tmp_path):
    page = tmp_path / "rules.html"
    entries = merrules.show("2015-12-01", out=page, lang="es")
    assert len(rows_of(page)) == len(entries)
    assert row(page, "capacity.transfer_share")[::2] == ["3.1.2(a)", "80%"]
    assert row(page, "auction.least_outage_hours")[2].startswith("Supuesto: 24 h Rango plausible")
    assert row(page, "auction.term_months")[2] == "mensual: 1 mes anual: 12 meses"
    clauses = [cells[0] for cells in rows_of(page)]
    assert clauses.index("3.2.9") < clauses.index("3.2.10") < clauses.index("D5")
    assert clauses.index("1.vii") < clauses.index("1.ix")
    assert "no el texto legal" in page.read_text("utf-8")


def test_changes_stand_old_beside_new(tmp_path):
    page = tmp_path / "changes.html"
    merrules.diff("2015-12-01", "2016-01-01", out=page)
    ((_, old, new),) = rows_of(page)
    assert (old, new) == ("80% CRIE-46-2015 3.1.2(a)", "100% CRIE-46-2015 3.1.2(b)")
    merrules.diff("2025-06-02", PROPOSALS / "make_whole.yaml", out=page)
    _, old, new = row(page, "levies/make_whole")
    assert old == "–"
    assert re.search("Who pays: .*withdrawal_mw.* Who receives: .*cleared.* each period", new)
    assert "MIN(previous" in row(page, "predispatch.pricing")[2]
    merrules.diff("2016-01-01", "2016-01-02", out=page)
    assert "The rules are the same." in page.read_text("utf-8")


def test_a_bundles_page_has_only_what_it_sets_or_drops(tmp_path):
    page = tmp_path / "rules.html"
    merrules.show(PROPOSALS / "guarantee_by_rating.yaml", out=page)
    names = [cells[1].split()[-1] for cells in rows_of(page)]
    assert sorted(names) == ["agents.rating", "auction.guarantee", "guarantee.by_rating"]
    merrules.show(PROPOSALS / "no_guarantee.yaml", out=page)
    assert row(page, "auction.admission: guarantee")[2].startswith("It no longer applies.")


def test_a_rules_own_words_are_read_without_running_its_python(tmp_path):
    python = """from merrules.api import Text, rule
raise SystemExit("It was run.")
@rule("auction.capacity", says=Text("Half is <b>offered</b>", "Se ofrece la mitad"))
def half(previous):
    return previous / 2
"""
    bundle = proposal(tmp_path, "hooks: {auction.capacity: half}", "CRIE-46-2015", python=python)
    for lang, words in (("en", "Half is <b>offered</b>."), ("es", "Se ofrece la mitad.")):
        merrules.show(bundle, out=tmp_path / "rules.html", lang=lang)
        assert rows_of(tmp_path / "rules.html")[0][2].startswith(words)


@pytest.mark.parametrize("name", ["mine.html", "rules.pdf"])
def test_no_other_file_is_written_over(tmp_path, name):
    (tmp_path / name).write_text("Mine")
    with pytest.raises(merrules.InputError, match=name):
        merrules.show(out=tmp_path / name)
    assert (tmp_path / name).read_text() == "Mine"
