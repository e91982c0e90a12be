import re
from pathlib import Path

import pytest
from table_forms import load, read_text, write_book

from merrules.bundles import loading
from merrules.grid.files import case
from merrules.kernel.bundle import yamlfile
from merrules.kernel.errors import InputError
from merrules.tables.formats import limits

NODES = "node,area,name\n1,GT,a\n2,GT,b\n3,GT,c\n"


@pytest.mark.parametrize(
    ("limit", "value", "what"),
    [("TEXT_BYTES", len(NODES), "bytes"), ("ROWS", 3, "rows"), ("COLUMNS", 3, "columns"),
     ("LINE_BYTES", 15, "bytes for a line")],
)  # fmt: skip
def test_a_text_file_is_read_at_a_limit_and_refused_past_it(
    tmp_path, monkeypatch, limit, value, what
):
    monkeypatch.setattr(limits, limit, value)
    assert len(read_text(tmp_path, "nodes.csv", NODES)) == 3
    monkeypatch.setattr(limits, limit, value - 1)
    with pytest.raises(InputError, match=f"nodes.csv: is over the limit of {value - 1} {what}"):
        read_text(tmp_path, "nodes.csv", NODES)


@pytest.mark.parametrize("limit", ["ZIP_BYTES", "ZIP_MEMBERS", "UNPACKED_BYTES", "SHEET_CELLS"])
def test_a_workbook_past_a_limit_is_refused(tmp_path, monkeypatch, limit):
    path = write_book(tmp_path / "case.xlsx", {"nodes": [["node", "area"], [1, "GT"]]})
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(InputError, match="is over the limit of 3 "):
        load(path, "nodes")


def test_a_file_with_no_line_ends_is_refused(tmp_path):
    with pytest.raises(InputError, match="bytes for a line"):
        read_text(tmp_path, "nodes.csv", "x" * 13_000_000)


def test_a_network_file_past_its_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(case, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="limit of 10 bytes for a network file"):
        read_text(tmp_path, "grid.raw", "0, 100.0, 33\n", "nodes")


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[2] / "docs" / "files.md").read_text("utf-8")
    stated = {
        int(number.replace(",", "")) * {"": 1, " MB": 10**6, " GB": 10**9}[unit]
        for number, unit in re.findall(r"(\d[\d,]*)( [MG]B|)", page.partition("## Limits")[2])
    }
    values = [value for name, value in vars(limits).items() if name.isupper() and name[0] != "_"]
    values += [case.MAX_BYTES, loading.MAX_BYTES, yamlfile.MAX_DEPTH, yamlfile.MAX_VALUES]
    assert set(values) <= stated
