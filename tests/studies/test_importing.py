import polars as pl
import pytest
from click.testing import CliRunner
from eor_samples import end, offer, publication, workbook, zipped
from network_samples import matpower, raw
from table_forms import load

import merrules
from merrules.cli import main
from merrules.importing.importer import import_files
from merrules.kernel.errors import InputError

PRICES = [[0, 1, 50], [0, 2, 52.5]]


def rows(imported, name, columns):
    return pl.read_csv(imported.folder / f"{name}.csv").select(columns.split()).rows()


def import_ends(folder, *ends, offers=()):
    return import_files(publication(folder, {1: workbook([], offers, ends)}), folder / "case")


def test_a_publication_runs_with_a_network_and_is_compared_with_its_prices(tmp_path):
    sells = [offer(1, "1GA", "i", 40, 30, 50, 100), offer(1, "1GB", "i")]
    seller = end(1, "1GA", "i", "2DA", "CF", 20, 10, 20, code="F1", type="FLEX")
    buyer = end(2, "2DA", "r", "1GA", "CF", 20, code="F1", required=15)
    books = {
        1: workbook(PRICES, sells, [seller]),
        2: workbook(PRICES, [offer(2, "2DA", "r", 90, 60)], [buyer]),
        3: workbook(),
    }
    (tmp_path / "grid.m").write_text(matpower((1, 2, 0.1, 0, 0, 1)), "utf-8")
    imported = import_files([publication(tmp_path, books), tmp_path / "grid.m"], tmp_path / "case")
    assert rows(imported, "offers", "date offer block node side mw price meter contract") == [
        ("2025-04-15", "1GA/M1GA/i", 1, 1, "injection", 30, 40, "M1GA", None),
        ("2025-04-15", "1GA/M1GA/i", 2, 1, "injection", 100, 50, "M1GA", None),
        ("2025-04-15", "2DA/M2DA/r", 1, 2, "withdrawal", 60, 90, "M2DA", None),
        ("2025-04-15", "F1/i", 1, 1, "injection", 20, 10, "M1GA", "F1"),
    ]
    assert pl.read_csv(imported.folder / "contracts.csv").rows() == [
        ("2025-04-15", 0, "F1", "CF", "1GA", "2DA", 1, 2, 20, 15, "M1GA", "2DA")
    ]
    assert "The workbooks of NI, CR, PA for 2025-04-15." in imported.describe()
    national = "date,period,node,meter,max_generation_mw\n2025-04-15,0,1,M1GA,500\n"
    (imported.folder / "national.csv").write_text(national, "utf-8")
    # 75 MW are withdrawn: 20 at 10, 30 at 40 and 25 at 50 USD/MWh, which sets the price.
    result = merrules.run("predispatch", imported.folder, set={"predispatch.loss_model": "none"})
    assert result["price_gaps"].select("node", "gap").rows() == [("1", 0), ("2", -2.5)]
    assert list(result["cleared"].sort("offer", "block")["mw"]) == [30, 25, 60, 20]
    assert "unknown_table" not in result["notices"]["code"]


def test_repeated_rows_are_kept_but_not_another_workbooks_copy_of_them(tmp_path):
    book = workbook([], [offer(1, "1GA", "i", 40, 30)] * 2)
    imported = import_files(publication(tmp_path, {1: book, 2: book}), tmp_path / "case")
    assert rows(imported, "offers", "offer mw") == [("1GA/M1GA/i", 30), ("1GA/M1GA/i#2", 30)]


def test_the_offers_of_a_non_firm_contract(tmp_path):
    imported = import_ends(
        tmp_path,
        end(1, "1GA", "i", "2DA", "CNFFF", 20, 30, 5, type="FLEX", payer="S"),
        end(2, "2DA", "r", "1GA", "CNFFF", 20, 80, 6, type="Flexibilidad", payer="N"),
        end(2, "2DA", "r", "1GA", "CNFFF", 20, 7, 20, type="PMAX", payer="N"),
    )
    assert rows(imported, "contracts", "contract declared_mw required_mw transmission_payer") == [
        ("CNFFF/1GA/2DA", 20, None, "1GA")
    ]
    assert rows(imported, "offers", "side node mw price") == [
        ("transmission", 2, 20, 7), ("injection", 2, 6, 80), ("withdrawal", 1, 5, 30),
    ]  # fmt: skip


def test_ends_are_matched_by_energy_and_one_left_over_waits(tmp_path):
    sellers = [end(1, "1GA", "i", "2DA", "CNFFF", mw) for mw in (5, 30, 20)]
    buyers = [end(2, "2DA", "r", "1GA", "CNFFF", mw) for mw in (20, 5)]
    imported = import_ends(tmp_path, *sellers, *buyers)
    assert rows(imported, "contracts", "declared_mw") == [(20,), (5,)]
    assert rows(imported, "pending/contracts", "declared_mw withdrawal_node") == [(30, None)]


def test_what_the_file_does_not_settle_is_set_aside_and_listed(tmp_path):
    imported = import_ends(
        tmp_path,
        end(1, "1GA", "i", "2DA", "CF", 20, 10, 20, code="F1"),
        end(1, "1GA", "i", "1DB", "CNFFF", 9, 10, 4, type="X", payer="?"),
        offers=[offer(7, "1DB", "r")],
    )
    assert rows(imported, "contracts", "buyer withdrawal_node") == [("1DB", 7)]
    assert rows(imported, "pending/contracts", "contract withdrawal_node") == [("F1", None)]
    assert rows(imported, "pending/offers", "side mw") == [("injection", 20), (None, 4)]
    said = (imported.folder / "README.txt").read_text("utf-8")
    for part in (
        "The network (nodes and branches, or a .raw), with the 2 nodes",
        "pending/contracts.csv (rows: 1)",
        "pending/offers.csv (rows: 2)",
        "only one end published: 1",
        "who pays for transmission: 1",
        "has not met a real file",
        "Todavía debe aportar",
    ):
        assert part in said


def test_a_folder_of_days_and_one_workbook_on_the_command_line(tmp_path):
    book = workbook(PRICES, [offer(1, "1GA", "i", 40, 30)])
    for day in ("20250416", "20250415"):
        publication(tmp_path, {1: book}, day)
    imported = import_files(tmp_path, tmp_path / "days")
    assert rows(imported, "offers", "date") == [("2025-04-15",), ("2025-04-16",)]
    (tmp_path / "mine.xlsx").write_bytes(book)
    command = ["import", str(tmp_path / "mine.xlsx"), "--out", str(tmp_path / "one")]
    refused = CliRunner().invoke(main, command)
    assert (refused.exit_code, "Give it with --date" in refused.output) == (2, True)
    done = CliRunner().invoke(main, [*command, "--date", "2025-04-15", "--lang", "es"])
    assert (done.exit_code, "published_prices.csv: 2 filas" in done.output) == (0, True)


def test_a_network_file_becomes_tables_that_read_the_same(tmp_path):
    (tmp_path / "grid.raw").write_text(raw(), "utf-8")
    imported = import_files(tmp_path / "grid.raw", tmp_path / "case")
    written, direct = (load(p, "nodes", "branches")[0] for p in (imported.folder, tmp_path))
    assert all(written[name].equals(direct[name]) for name in direct)


@pytest.mark.parametrize(
    ("members", "message"),
    [
        (lambda: {"a.xlsx": workbook(PRICES), "b.xlsx": workbook([[0, 1, 51]])},
         r"b.xlsx, sheet PEXANTE: row 9: node 1 has the price 51.0 in period 0, but 50.0"),
        (lambda: {"OSO001-1.xlsx": workbook(PRICES), "OSO001-2.xlsx": workbook()},
         "is of the same day and country"),
        (lambda: {"a.xlsx": workbook([], [offer(1, "A", "i", None, 5)])},
         r"sheet TOP: row 9, column price_1 \('Precio Ofertado Bloque 1'\): is blank"),
        (lambda: {"a.xlsx": workbook([], [offer(1, "A", "x", 1, 5)])}, "'x' is not one of i, r"),
        (lambda: {"a.txt": b""}, "holds no .xlsx"),
        (lambda: {"a.zip": b"x"}, "a.zip: is not a zip"),
        (lambda: {"a.zip": zipped({"b.zip": zipped({"c.zip": b""})})}, "3 zips inside one another"),
        (lambda: {"a.xlsx": b"0" * 20_000_000}, "200 times its size"),
    ],
)  # fmt: skip
def test_refusals_write_nothing(tmp_path, members, message):
    (path := tmp_path / "PUB004-PRE-20250415.zip").write_bytes(zipped(members()))
    with pytest.raises(InputError, match=message):
        import_files(path, tmp_path / "case")
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("repeated", [0, 50])
@pytest.mark.parametrize("labels", [("O.I. Flexibilidad", "O.R. Flexibilidad"), ("Flex", "Flex")])
def test_a_flexibility_row_gives_its_offers_direction_not_its_agents_end(
    tmp_path, repeated, labels
):
    imported = import_ends(
        tmp_path,
        end(2, "2DA", "i", "1GA", "CNFFF", repeated, 35, 12, type=labels[0], mw=-12),
        end(1, "1GA", "r", "2DA", "CNFFF", repeated, 9, 7, type=labels[1]),
        end(1, "1GA", "i", "2DA", "CNFFF", 50, mw=44, reduced="S"),
        end(2, "2DA", "r", "1GA", "CNFFF", 50, mw=45, reduced="N"),
    )
    assert rows(imported, "contracts", "seller buyer declared_mw") == [("1GA", "2DA", 50)]
    assert rows(imported, "offers", "agent node side mw") == [
        ("2DA", 2, "injection", 12), ("1GA", 1, "withdrawal", 7),
    ]  # fmt: skip
    name = "CNFFF/1GA/2DA"
    assert rows(imported, "published_cleared", "offer mw") == [(f"{name}/i", 12), (f"{name}/r", 0)]
    assert rows(imported, "published_schedule", "contract mw reduced") == [(name, 45, "yes")]
    assert not (imported.folder / "pending").exists()


def test_a_flexibility_row_by_itself_makes_its_contract_the_right_way_round(tmp_path):
    alone = end(2, "2DA", "i", "1GA", "CNFFF", 50, 35, 12, type="O.I. Flexibilidad", payer="S")
    imported = import_ends(tmp_path, alone, offers=[offer(1, "1GA", "i")])
    columns = "seller injection_node withdrawal_node declared_mw transmission_payer"
    assert rows(imported, "contracts", columns) == [("1GA", 1, 2, 50, "2DA")]
    assert "known only from a flexibility offer: 1" in imported.describe()


def test_a_flexibility_row_joins_the_contract_of_its_energy_and_never_the_opposite_one(tmp_path):
    imported = import_ends(
        tmp_path,
        *(end(1, "1GA", "i", "2DA", "CNFFF", mw) for mw in (50, 20)),
        *(end(2, "2DA", "r", "1GA", "CNFFF", mw) for mw in (50, 20)),
        end(2, "2DA", "i", "1GA", "CNFFF", 20),
        end(1, "1GA", "r", "2DA", "CNFFF", 20),
        end(2, "2DA", "i", "1GA", "CNFFF", 20, 35, 12, type="O.I. Flexibilidad"),
    )
    assert rows(imported, "contracts", "contract declared_mw") == [
        ("CNFFF/1GA/2DA", 50), ("CNFFF/1GA/2DA#2", 20), ("CNFFF/2DA/1GA", 20),
    ]  # fmt: skip
    assert rows(imported, "offers", "contract") == [("CNFFF/1GA/2DA#2",)]
