from datetime import date

import polars as pl
import pytest
from click.testing import CliRunner
from eor_samples import DECLARED, declaration, declared, end, publication, workbook
from table_forms import write_book

import merrules
from merrules.cli import main
from merrules.importing.importer import import_files
from merrules.kernel.errors import InputError

DAY = [
    declared("2GB", "1DA", "CF", 10, hours=(0, 1), code="Ñ1", required=8, flex=("r", 10, 45)),
    declared("1GA", "2DA", "CNFFF", 40, hours=(0, 1), payer="i", flex=("i", 5, 20)),
    declared("1GA", "2DB", "CNFFF", 30.5, hours=(1, 1), pmax=(10, 6, 20.5, 2)),
]


@pytest.fixture
def meters(tmp_path):
    path = tmp_path / "puntos.csv"
    path.write_text("Punto de medida;Nodo\nM1GA;A\nM1DA;A\nM2GB;B\nM2DA;B\nM2DB;B\n", "utf-8")
    return path


def rows(imported, name, columns):
    return pl.read_csv(imported.folder / f"{name}.csv").select(columns.split()).rows()


@pytest.mark.parametrize("name", ["d.xlsx", "d.XLSM", "d.xml"])
def test_each_form_gives_the_contracts_and_their_offers(tmp_path, meters, name):
    imported = import_files(declaration(tmp_path / name, DAY), tmp_path / "case", meters=meters)
    assert pl.read_csv(imported.folder / "contracts.csv").filter(period=1).rows() == [
        ("2025-04-15", 1, "Ñ1", "CF", "2GB", "1DA", "B", "A", 10, 8, "M2GB", "1DA"),
        ("2025-04-15", 1, "CNFFF/1GA/2DA", "CNFFF", "1GA", "2DA", "A", "B", 40, None, "M1GA",
         "1GA"),
        ("2025-04-15", 1, "CNFFF/1GA/2DB", "CNFFF", "1GA", "2DB", "A", "B", 30.5, None, "M1GA",
         "2DB"),
    ]  # fmt: skip
    assert rows(imported, "offers", "period agent node side mw price") == [
        (0, "2DA", "B", "injection", 5, 20), (0, "2GB", "B", "injection", 10, 45),
        (1, "2DA", "B", "injection", 5, 20), (1, "2DB", "B", "transmission", 10, 6),
        (1, "2DB", "B", "transmission", 20.5, 2), (1, "2GB", "B", "injection", 10, 45),
    ]  # fmt: skip


def test_a_declaration_runs(tmp_path, meters):
    file, case = declaration(tmp_path / "d.xlsx", DAY, day=date(2025, 4, 15)), tmp_path / "case"
    command = ["import", str(file), "--meters", str(meters), "--out", str(case)]
    assert CliRunner().invoke(main, command).exit_code == 0
    pl.read_csv(case / "contracts.csv").drop("meter").write_csv(case / "contracts.csv")
    (case / "nodes.csv").write_text("node,area\nA,GT\nB,SV\n")
    (case / "branches.csv").write_text("branch,from_node,to_node,x_pu,limit_mw\nT,A,B,0.1,50\n")
    # 40 MW go to B and the CF's 8 come back. Then the transmission offer fills the tie.
    assert list(merrules.run("predispatch", case)["flows"]["flow_mw"]) == [32, 50]


def test_two_operators_declare_one_contract_with_the_offers_of_both(tmp_path, meters):
    sellers = [declared("1GA", "2DA", "CNFFF", 40, pmax=(40, 3), flex=("r", 4, 9))]
    buyers = [
        declared("1GA", "2DA", "CNFFF", 7),
        declared("1GA", "2DA", "CNFFF", 40, pmax=(40, 3), flex=("i", 5, 20)),
    ]
    declaration(tmp_path / "gt.xlsx", sellers)
    declaration(tmp_path / "gt.xml", sellers)
    declaration(tmp_path / "sv.xml", buyers, "OS-SV")
    (tmp_path / "other.xml").write_text("<other/>")
    table = [["meter", "node"], ["M1GA", 1101], ["M2DA", 2101]]
    write_book(tmp_path / "meters.xlsx", {"Hoja1": table})
    imported = import_files(tmp_path, tmp_path / "case", meters=tmp_path / "meters.xlsx")
    assert rows(imported, "contracts", "declared_mw") == [(40,), (7,)]
    assert rows(imported, "offers", "offer node mw") == [
        ("CNFFF/1GA/2DA/cvt", 2101, 40), ("CNFFF/1GA/2DA/i", 2101, 5), ("CNFFF/1GA/2DA/r", 1101, 4),
    ]  # fmt: skip


def test_unknown_meters_and_directions_wait_and_unused_rows_are_passed_over(tmp_path, meters):
    given = [
        declared("1GA", "9DZ", "CNFFF", 9, flex=("r", 1, 2)),
        [None] * 10 + [0, 0, "no"] + [0] * 10 + ["no"],
        declared("1GA", "2DA", "CNFFF", 8, flex=("x", 3, 4)),
    ]
    imported = import_files(declaration(tmp_path / "d.xlsx", given), tmp_path / "c", meters=meters)
    assert rows(imported, "contracts", "buyer") == [("2DA",)]
    assert rows(imported, "pending/contracts", "buyer withdrawal_node") == [("9DZ", None)]
    assert rows(imported, "pending/offers", "side mw") == [(None, 3), ("withdrawal", 1)]
    assert "--meters: M9DZ." in imported.describe()


def test_a_contract_that_was_published_too_counts_once(tmp_path, meters):
    ends = [end("A", "1GA", "i", "2DA", "CNFFF", 33)]
    files = [publication(tmp_path, {1: workbook(ends=ends)}), declaration(tmp_path / "d.xml", DAY)]
    imported = import_files(files, tmp_path / "case", meters=meters)
    assert rows(imported, "contracts", "period declared_mw")[:3] == [(0, 10), (0, 33), (1, 10)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_xml_that_an_editor_saved_again(tmp_path, meters, encoding):
    file = declaration(tmp_path / "d.xml", DAY[:1])
    file.write_text(file.read_text("iso-8859-1").replace("xmlns", "version"), encoding)
    assert rows(import_files(file, tmp_path / "c", meters=meters), "contracts", "contract")[0] == (
        "Ñ1",
    )


@pytest.mark.parametrize(
    ("given", "more", "message"),
    [
        ([declared("A", "B", "CF", 5)], {}, "row 8, column code .*a CF needs its code"),
        ([declared("A", "B", "CNFF", 5, hours=(3, 2))], {}, "2 is before the first period, 3"),
        ([declared("A", "B", "CNFF", 5, hours=(1, 24))], {}, "must be at most 23"),
        ([declared("A", "B", "CF", 5, code="F", required=6)], {}, "requires 6.0 MW"),
        ([declared("A", "B", "CNFFF", 5, pmax=(1, None))], {}, "PMAX Precio1.*Give its price"),
        ([DAY[1], DAY[1]], {}, "row 9.*the contract of row 8 again in period 0"),
        (DAY, {"day": "mañana"}, "B5: 'mañana' is not a date"),
        (DAY, {"header": ["N", *DECLARED]}, "'Agente_i' out of its place"),
    ],
)
def test_refusals(tmp_path, meters, given, more, message):
    with pytest.raises(InputError, match=message):
        import_files(declaration(tmp_path / "d.xlsx", given, **more), tmp_path / "c", meters=meters)
    assert not (tmp_path / "c").exists()


def test_two_versions_entities_and_a_meter_at_two_nodes_are_refused(tmp_path, meters):
    files = [declaration(tmp_path / "a.xml", DAY), declaration(tmp_path / "b.xml", DAY[1:])]
    with pytest.raises(InputError, match="same day and operator"):
        import_files(files, tmp_path / "c", meters=meters)
    root = "DeclaracionDeContratos"
    files[1].write_text(f'<!DOCTYPE d [<!ENTITY a "x">]><{root}><Operador>&a;</Operador></{root}>')
    with pytest.raises(InputError, match="entities, which are never read"):
        import_files(files[1], tmp_path / "c", meters=meters)
    meters.write_text("meter,node\nM,A\nM,B\n")
    with pytest.raises(InputError, match=r"row 3.*at another node above"):
        import_files(files[0], tmp_path / "c", meters=meters)
