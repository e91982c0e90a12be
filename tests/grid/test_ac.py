import numpy as np
import pytest
from attrs import evolve
from pypower.case14 import case14

from merrules.grid.ac import AcData, AcNetwork
from merrules.grid.files.matpower import read_matpower
from merrules.grid.network import Network


@pytest.fixture(scope="module")
def ieee14():
    """The IEEE 14-bus system, which has taps, line charging and a shunt."""
    bus, generator, branch = (case14()[name] for name in ("bus", "gen", "branch"))
    tap, at = np.where(branch[:, 8] == 0, 1, branch[:, 8]), generator[:, 0].astype(int) - 1
    ends, unlimited = branch[:, :2].astype(int).T - 1, np.full(20, np.inf)
    nodes = tuple(map(str, range(14))), np.zeros(14, object), np.zeros(14, bool)
    figures = branch[:, 3] * tap, branch[:, 2] / 100, unlimited, unlimited
    network = Network(*nodes, tuple(map(str, range(20))), *ends, *figures)
    set_point, injections = np.full(14, np.nan), -bus[:, 2] - 1j * bus[:, 3]
    set_point[at] = generator[:, 5]
    injections[at] += generator[:, 1]
    data = AcData(branch[:, 4], tap, branch[:, 9], set_point, bus[:, 4] + 1j * bus[:, 5])
    return network, data, injections, bus


def test_it_gives_the_solution_published_with_the_case(ieee14):
    network, data, injections, bus = ieee14
    flow = AcNetwork(network.topology(), data).solve(injections, np.eye(14)[0])
    # The published figures have three and two decimals, and come from a looser solver.
    assert np.abs(flow.voltage) == pytest.approx(bus[:, 7], abs=0.002)
    assert np.angle(flow.voltage, deg=True) == pytest.approx(bus[:, 8], abs=0.02)
    assert (flow.from_mw + flow.to_mw).sum() == pytest.approx(13.39, abs=0.005)


@pytest.mark.parametrize("seed", range(3))
def test_every_node_balances_and_the_suppliers_share_the_losses(ieee14, seed):
    network, data, injections, _ = ieee14
    suppliers = np.random.default_rng(seed).random(14)
    # With branch 13 open, node 7 is an island of its own.
    flow = AcNetwork(network.topology(np.arange(20) != 13), data).solve(injections, suppliers)
    leaving = np.bincount(network.start, flow.from_mw, 14) + np.bincount(
        network.end, flow.to_mw, 14
    )
    suppliers[7] = 0
    extra = flow.supplied_mw[0] * suppliers / suppliers.sum()
    assert leaving == pytest.approx(injections.real + extra, abs=1e-4)


def test_too_much_load_does_not_converge(ieee14):
    network, data, injections, _ = ieee14
    assert AcNetwork(network.topology(), data).solve(10 * injections, np.ones(14)) is None


def test_it_starts_from_saved_voltages_that_solve_the_case():
    """A lossless line with a load of V·√(1 − V²)/x has two solutions: 0.8 pu and 0.6 pu."""
    ends, one = np.array([[0], [1]]), np.ones(1)
    network = Network(("A", "B"), np.zeros(2, object), np.zeros(2, bool), ("L",), *ends,
                      one, 0 * one, one, one)  # fmt: skip
    data = AcData(0 * one, one, 0 * one, np.array([1, np.nan]), np.zeros(2, complex))
    for saved, voltage in ((np.nan, 0.8), (np.array([1, 0.6 * (0.6 - 0.8j)]), 0.6)):
        solver = AcNetwork(network.topology(), evolve(data, saved=saved))
        flow = solver.solve(np.array([48, -48 + 0j]), np.array([1, 0]))
        assert abs(flow.voltage[1]) == pytest.approx(voltage)


def test_a_matpower_file_keeps_its_saved_voltages(tmp_path):
    (tmp_path / "case.m").write_text(
        "mpc.baseMVA = 100;\nmpc.bus = [1 3 0 0 0 0 1 1.02 -4.5 230; 2 1 0 0 0 0 1 NaN NaN 230];\n"
        "mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1];\n"
    )
    nodes = read_matpower(tmp_path / "case.m")[0]["nodes"]
    assert nodes["saved_voltage_pu"].to_list() == [1.02, None]
    assert nodes["saved_angle_deg"][0] == -4.5
