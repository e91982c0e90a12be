"""The script behind docs/validation.md, on made-up files whose answers are worked by hand."""

from math import asin, cos, degrees

import pytest
from benchmarks import validation


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def printed(capsys, comparison, folder):
    validation.main([comparison, str(folder)])
    return capsys.readouterr().out.splitlines()


@pytest.mark.parametrize(
    ("comparison", "words"),
    [("rts-gmlc", "clone of .*RTS-GMLC"), ("pglib", "no file BASELINE.md"), ("psse", "no .raw")],
)
@pytest.mark.parametrize("name", [".", "missing"])
def test_a_wrong_folder_is_told_what_it_lacks(tmp_path, comparison, words, name):
    with pytest.raises(SystemExit, match=words):
        validation.main([comparison, str(tmp_path / name)])


def test_prices_are_compared_hour_by_hour(tmp_path, capsys):
    """Node 2 needs 100 MW, of which the line brings 50, the link 10, and wind and water 5 each.

    So node 1 makes 60 MW, in the block at 2·11 USD/MWh, and node 2 makes 30, in that at 4·10.
    The second hour publishes a wrong price.
    """

    def solution(header, *rows):
        return f"time,{header}\n" + "".join(
            f"2020-07-05 0{k}:00:00,{r}\n" for k, r in enumerate(rows)
        )

    def forecast(name, mw):
        return f"Year,Month,Day,Period,{name}\n" + "".join(
            f"2020,7,5,{p},{mw}\n" for p in (1, 2, 3)
        )

    curve, plexos = (
        "100,20,0.2,0.5,0.8,1,10000,11000,12000",
        f"{validation.PLEXOS}/PLEXOS_DA_solution",
    )
    write(tmp_path / "RTS_Data", {
        "SourceData/bus.csv": "Bus ID,Area,MW Load\n1,1,0\n2,1,7",
        "SourceData/branch.csv": "UID,From Bus,To Bus,X,Cont Rating\nA,1,2,0.1,50",
        "SourceData/dc_branch.csv": "From Bus,To Bus\n1,2",
        "SourceData/gen.csv": "GEN UID,Bus ID,Unit Type,Fuel Price $/MMBTU,PMax MW,PMin MW,"
        "Output_pct_0,Output_pct_1,Output_pct_2,Output_pct_3,HR_incr_1,HR_incr_2,HR_incr_3\n"
        f"coal,1,STEAM,2,{curve}\ngas,2,CT,4,{curve}\nidle,2,CT,1,{curve}\n"
        f"dam,2,HYDRO,0,{curve}\nwind,2,WIND,0,{curve}\nsun,2,PV,0,{curve}",
        "timeseries_data_files/Load/DAY_AHEAD_regional_Load.csv": forecast("1", 100),
        "timeseries_data_files/WIND/DAY_AHEAD_wind.csv": forecast("wind", 5),
        "timeseries_data_files/PV/DAY_AHEAD_pv.csv": forecast("sun", 0),
        f"{plexos}_commitment.csv": solution("coal,gas,idle", "1,1,0", "1,1,0"),
        f"{plexos}_generation.csv": solution("dam", 5, 5),
        f"{plexos}_flow.csv": solution("1_2_1", 10, 10),
        f"{plexos}_price.csv": solution("1,2", "22,40", "22,43"),
    })  # fmt: skip
    hours, congested, other = printed(capsys, "rts-gmlc", tmp_path)
    assert hours.startswith("1 of 2 hours are within 0.01")
    assert congested.startswith("1 of 2 congested hours")
    assert other.startswith("2020-07-05 period 1 differs by 3.00 USD/MWh")


def test_costs_are_compared_to_their_published_digits(tmp_path, capsys):
    """The line brings 60 MW at 10 USD/MWh. The rest costs 0.1·40² + 20·40 + 5: 1,565 in all."""
    grid = """
mpc.bus = [
1 3 0 0 0;
2 1 100 0 0;
];
mpc.gen = [
1 0 0 0 0 1 100 1 200 0;
2 0 0 0 0 1 100 1 80 10;
];
mpc.gencost = [
2 0 0 3 0 10 0;
2 0 0 3 0.1 20 5;
];
mpc.branch = [
1 2 0 0.1 0 60 0 0 0 0 1 -30 30;
];
"""
    table = "| pglib_opf_right | 2 | 1 | 1.5650e+03 |\n| pglib_opf_wrong | 2 | 1 | 1.2520e+03 |"
    write(tmp_path, {"BASELINE.md": table, "pglib_opf_right.m": grid, "pglib_opf_wrong.m": grid})
    right, wrong, count = printed(capsys, "pglib", tmp_path)
    assert right.endswith("the same.")
    assert wrong.endswith("differs by +25.0000%.")
    assert count.startswith("1 of 2 costs agree")


def two_buses(pu, angle_deg):
    """Bus 1 holds 1 pu and feeds 100 MW to bus 2 through a reactance of 0.2 pu."""
    sections = [
        f"1, 'A', 230, 3, 1, 1, 1, 1, 0\n2, 'B', 230, 1, 1, 1, 1, {pu}, {angle_deg}\n",
        "2, '1', 1, 1, 1, 100, 0\n",
        "",
        "1, '1', 100, 0, 99, -99, 1, 0, 100, 0, 1, 0, 0, 1, 1\n",
        "1, 2, '1', 0, 0.2, 0, 300, 300, 300, 0, 0, 0, 0, 1\n",
        *[""] * 13,
    ]
    return "0, 100, 33, 0, 1, 60\n\n\n" + "".join(f"{rows}0\n" for rows in sections) + "Q\n"


@pytest.mark.parametrize("error_pu", [0, 0.01])
def test_the_load_flow_is_compared_from_both_starts(tmp_path, capsys, error_pu):
    """With no reactive load, sin 2δ = 2·P·x and the voltage is cos δ."""
    angle = asin(2 * 1 * 0.2) / 2
    write(tmp_path, {"grid.raw": two_buses(cos(angle) + error_pu, -degrees(angle))})
    (line,) = printed(capsys, "psse", tmp_path)
    assert line.count(f"within {error_pu:.6f} pu and 0.0000 degrees") == 2


def test_a_case_that_was_never_solved_is_refused(tmp_path):
    write(tmp_path, {"grid.raw": two_buses(1, 0)})
    with pytest.raises(SystemExit, match="has no angles"):
        validation.main(["psse", str(tmp_path)])
