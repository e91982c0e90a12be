"""Expected values are worked by hand from the definitions of the format's fields."""

import pytest
from network_samples import raw, three_windings, two_windings
from table_forms import load

from merrules.kernel.errors import InputError


def read(folder, text, encoding="utf-8"):
    (folder / "GRID.RAW").write_bytes(text.encode(encoding))
    tables, notices = load(folder, "nodes", "branches")
    nodes, branches = (
        {row.pop(t.columns[0]): row for row in t.to_dicts()} for t in tables.values()
    )
    return nodes, branches, [notice.message.en for notice in notices]


def pick(row, columns):
    return tuple(row[column] for column in columns.split())


@pytest.mark.parametrize("revision", range(29, 36))
def test_every_revision_gives_the_same_grid(tmp_path, revision):
    nodes, branches, notices = read(tmp_path, raw(revision).replace("\n", "\r\n"), "cp1252")
    assert {n: pick(row, "area name kv reference voltage_pu") for n, row in nodes.items()} == {
        "1": ("4", "León, N/1", 230, True, 1.02),
        "2": ("4", "B", 230, False, None),
        "3": ("5", "C", 115, False, None),
        "4": ("5", "D", 13.8, False, 1.01),
    }
    assert [row["generation_mw"] for row in nodes.values()] == [150, 0, 0, 60]
    assert [row["shunt_mvar"] for row in nodes.values()] == [0, 20, 15, 0]
    # At 1.1 pu: 80 + 10·1.1 + 100·1.21 MW, and 30 + 10·1.21 Mvar.
    assert pick(nodes["3"], "demand_mw demand_mvar") == pytest.approx((212, 42.1))
    assert {name: pick(row, "x_pu r_pu b_pu tap limit_mw") for name, row in branches.items()} == {
        "1-2-1": (0.1, 0.01, 0.04, 1, 300),
        "2-1-B": (0.2, 0.01, 0.04, 1, None),
        "2-3-T1": pytest.approx((0.084, 0.002, 0, 1.05, 150)),
    }
    assert not notices


def test_spaces_may_separate_fields_and_empty_fields_take_their_defaults(tmp_path):
    text = raw().replace("León, N", "León N")
    assert read(tmp_path, text.replace(", ", "  ")) == read(tmp_path, text)
    _, branches, _ = read(tmp_path, text.replace("'1 ', 0.01, 0.1, 0.04, 300", ",,1.0D-1 / 7"))
    assert pick(branches["1-2-1"], "x_pu r_pu limit_mw") == (0.1, 0, None)


@pytest.mark.parametrize(
    ("transformer", "r", "x", "tap"),
    [
        (two_windings("2, 1, 1", first="241.5, 0", second="115, 0"), 0.002, 0.084, 1.05),
        (
            two_windings("3, 1, 1", first="1.1, 220", second="1, 0"),
            0.002,
            0.08 * 242 / 230,
            242 / 230,
        ),
        # The impedance lies between the two ratios: x·t1·t2 to a DC flow, and r·t2² past the tap.
        (two_windings(second="0.9, 0"), 0.002 * 0.81, 0.08 * 1.05 * 0.9, 1.05 / 0.9),
        (two_windings("1, 2, 1", "0.001, 0.04, 50"), 0.002, 0.084, 1.05),
        # 1.5 MW lost at 50 MVA is 0.03 pu, and |z| = 0.05 leaves x = 0.04.
        (two_windings("1, 3, 1", "1500000, 0.05, 50"), 0.06, 0.084, 1.05),
        (two_windings(z="0, 0.08, 50", first="0, 0"), 0, 0.08, 1),
    ],
)
def test_winding_and_impedance_codes(tmp_path, transformer, r, x, tap):
    _, branches, _ = read(tmp_path, raw(transformers=[transformer]))
    assert pick(branches["2-3-T1"], "r_pu x_pu tap") == pytest.approx((r, x, tap))


def test_another_system_base(tmp_path):
    transformer = two_windings("1, 2, 1", "0, 0.04, 50", "1, 0")
    _, branches, _ = read(tmp_path, raw(base=200, transformers=[transformer]))
    assert pick(branches["1-2-1"], "x_pu b_pu limit_mw") == pytest.approx((0.05, 0.08, 300))
    assert branches["2-3-T1"]["x_pu"] == pytest.approx(0.08)


@pytest.mark.parametrize(("code", "given"), [(1, "0.003, -0.004"), (2, "300000, 0.01")])
def test_magnetising_admittance_is_a_shunt(tmp_path, code, given):
    transformer = two_windings(f"1, 1, {code}", "0, 0.08, 50", mag=given)
    nodes, _, _ = read(tmp_path, raw(transformers=[transformer]))
    assert pick(nodes["2"], "shunt_mw shunt_mvar") == pytest.approx((0.3, 20 - 0.4))


@pytest.mark.parametrize(
    "transformer",
    [three_windings(), three_windings(z="0, 0.2, 200, 0, 0.08, 50, 0, 0.035, 25", codes="1, 2, 1")],
)
def test_three_windings_make_a_star(tmp_path, transformer):
    nodes, branches, notices = read(tmp_path, raw(transformers=[transformer]))
    assert pick(nodes["11"], "name area tradable") == ("2-3-4-1", "4", False)
    legs = [pick(branches[f"{bus}-11-1"], "x_pu limit_mw shift_deg") for bus in (2, 3, 4)]
    assert sum(legs, ()) == pytest.approx((0.04 * 1.05, 200, 0, 0.06, 150, 0, 0.10, 50, 30))
    assert notices == []


@pytest.mark.parametrize("revision", [30, 33, 35])
def test_the_third_rating_is_the_emergency_limit(tmp_path, revision):
    star = three_windings().replace("200\n", "200, 210, 220\n")
    text = raw(revision, transformers=[two_windings().replace("150, 1, 1", "150, 160, 170"), star])
    _, branches, _ = read(tmp_path, text.replace("300, 1, 1", "300, 310, 320"))
    names = "1-2-1", "2-3-T1", "2-11-1", "3-11-1"
    assert [branches[name]["emergency_limit_mw"] for name in names] == [320, 170, 220, None]


@pytest.mark.parametrize(("status", "buses"), [(0, ""), (2, "24"), (3, "23"), (4, "34")])
def test_the_status_of_three_windings(tmp_path, status, buses):
    nodes, branches, _ = read(tmp_path, raw(transformers=[three_windings(status)]))
    assert "".join(name[0] for name in branches if "-11-" in name) == buses
    assert ("11" in nodes) == bool(status)


def test_a_leg_with_no_reactance_joins_its_bus_to_the_star(tmp_path):
    transformer = three_windings(z="0, 0.1, 100, 0, 0.2, 100, 0, 0.3, 100")
    _, branches, notices = read(tmp_path, raw(transformers=[transformer]))
    assert branches["3-11-1"]["x_pu"] == 1e-6
    assert "3-11-1 joins its two nodes" in notices[-1]


def test_switching_devices_are_branches_and_their_section_may_be_left_out(tmp_path):
    switches = "".join(f"3, 4, '@{on}', 0.0002, 90{', 0' * 11}, {on}\n" for on in (0, 1))
    between = "0 / END\n0 / END\n2, 3, 0"
    _, branches, _ = read(tmp_path, raw(35).replace(between, f"0\n{switches}0\n2, 3, 0"))
    assert pick(branches["3-4-@1"], "x_pu limit_mw") == (0.0002, 90)
    assert "3-4-@0" not in branches
    without = raw(34).replace(between, "0 / END OF BRANCH DATA, BEGIN TRANSFORMER DATA\n2, 3, 0")
    assert read(tmp_path, without) == read(tmp_path, raw(34))


def test_dc_lines_and_impedance_correction_get_notices(tmp_path):
    text = raw().replace("'NI'\n0 / END\n", "'NI'\n0\n'DC', 1, 5\n1, 2\n3, 2\n")
    _, _, notices = read(tmp_path, text.replace("150, 1, 1", f"150{', 0' * 9}, 2"))
    assert notices == [
        "Not modelled: the impedance correction of 2-3-T1.",
        "Not modelled: DC lines.",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (raw().replace("100, 33", "100, 37"), ":1: is of revision 37"),
        (raw(29).replace("/ PSS/E-29.0", ""), "does not state its revision"),
        (
            raw(lines=[(1, 9, "1", 0.1, 0, 1)]).replace("0, 100, 33", "1, 100, 33"),
            "holds changes to another case",
        ),
        (raw().replace("100, 33", "100, 34"), "Mend the revision"),
        (raw(30).replace("100, 30", "100, 33"), "the revision on the first line"),
        (raw().partition("1.05, 0")[0], "is cut short: it ends inside its transformer data"),
        (raw().replace("'B', 230", "'B, 230"), ":5: a quote is not closed"),
        (raw(lines=[(1, 9, "1", 0.1, 0, 1)]), ":20: there is no bus 9"),
        (raw(lines=[(1, 2, "1", "x", 0, 1)]), ":20: field 5, X, is 'x'"),
        (raw(transformers=[two_windings("1, 4, 1")]), "CZ, is 4, and must be from 1 to 3"),
        (raw(transformers=[two_windings("2, 1, 1")]).replace("115", "0"), "bus 3 has no base kV"),
    ],
    ids=range(11),
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def triangle(revision, switches="", sets="", stations=""):
    lines = [(1, 2, 1), (2, 3, 1), (1, 3, 1), (1, 2, 2)]
    return (
        f"1, 100, {revision}\n\n\n0\n1,'O'NEIL',230,3\n2,'D' ARC',230,1\n3,'SUR' ,230,1\n"
        + (f"0 / BEGIN SWITCHING DEVICE RATING SET DATA\n{sets}" if revision == 36 else "")
        + "0 / BEGIN BRANCH DATA\n"
        + "".join(f"{a},{b},'{circuit}',0,0.1,0,' '\n" for a, b, circuit in lines)
        + f"0\n{switches}0\n0 / BEGIN SUBSTATION DATA\n{stations}0\nQ\n"
    )


def station(first, second):
    """Three bars in a row at bus 2, each with one line, and the status of the two couplers."""
    return (
        "1,'CENTRO'\n1,'A',2,1\n2,'B',2,1\n3,'C',2,1\n0\n"
        f"1,2,'1','',2,{first}\n2,3,'1','',2,{second}\n0\n"
        "2,1,'B',1,'1'\n2,2,'B',1,'2'\n2,3,'B',3,'1'\n0\n"
    )


def test_apostrophes_in_a_whole_case_that_calls_itself_a_change(tmp_path):
    nodes, _, _ = read(tmp_path, triangle(35))
    assert [row["name"] for row in nodes.values()] == ["O'NEIL", "D' ARC", "SUR"]


@pytest.mark.parametrize(
    ("revision", "ratings"), [(34, "70,0,90"), (35, "70,0,90" + ",0" * 9), (36, "'SET'")]
)
def test_only_a_closed_switch_conducts(tmp_path, revision, ratings):
    switches = "".join(f"2,3,'S{on}',0.001,{ratings},{on},1,1,2,'NAME'\n" for on in (0, 1))
    _, branches, _ = read(tmp_path, triangle(revision, switches, "'SET',70,0,90\n"))
    assert "2-3-S0" not in branches
    assert pick(branches["2-3-S1"], "limit_mw emergency_limit_mw") == (70, 90)


def test_open_switches_in_a_substation(tmp_path):
    assert len(read(tmp_path, triangle(35, stations=station(1, 1)))[1]) == 4
    _, branches, notices = read(tmp_path, triangle(35, stations=station(1, 0)))
    assert list(branches) == ["1-2-1", "1-3-1", "1-2-2"]
    assert notices == ["Open switches in a substation take 2-3-1 out of service."]
    with pytest.raises(InputError, match="substation 'CENTRO' split bus 2 in 3"):
        read(tmp_path, triangle(35, stations=station(0, 0)))


def test_a_repeated_circuit_is_kept_and_a_loop_is_left_out(tmp_path):
    lines = [(1, 2, "1", 0.1, 0, 1), (1, 2, "1", 0.3, 0, 1), (1, 2, "2", 0.2, 0, 1)]
    _, branches, notices = read(tmp_path, raw(lines=[*lines, (2, 2, "1", 0.1, 0, 1)]))
    assert [branches[f"1-2-{k}"]["x_pu"] for k in (1, 2, 3)] == [0.1, 0.2, 0.3]
    assert "2-2-1" not in branches
    assert len(notices) == 2
