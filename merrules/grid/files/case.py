"""The buses and branches of any network file, and the two tables that are made from them."""

import math
import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path

import polars as pl
from attrs import Factory, define, evolve, frozen

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Notice, Text, tr
from merrules.tables.formats.textfile import read_text

Tables = tuple[dict[str, pl.DataFrame], list[Notice]]

BASE_MVA = 100
MAX_BYTES = 200_000_000
LOAD_BUS, SLACK_BUS, ISOLATED_BUS = 1, 3, 4
# What a branch with no reactance is given, in pu: far below any real one, so its ends act as one.
JUMPER = 1e-6
_LARGEST = 1e12
_NAMED_IN_A_NOTICE = 10


@define
class Bus:
    """Powers are MW + j·Mvar. `kind` is the type code, which the two formats share."""

    line: int
    number: int
    kind: int
    area: int
    kv: float
    name: str = ""
    solved_pu: float = 1.0
    solved_deg: float | None = None
    held_pu: float | None = None
    generation_mw: float = 0.0
    demand: complex = 0j
    shunt: complex = 0j
    is_star: bool = False

    def generate(self, mw: float, set_point: float) -> None:
        self.generation_mw += mw
        if self.kind != LOAD_BUS and set_point > 0:
            self.held_pu = set_point


@frozen
class Branch:
    """A tap at `start`, then the impedance, on the file's own base. A rating of 0 is no limit.

    `shift` is the degrees by which `start` leads `end` when nothing flows, in both formats.
    """

    line: int
    start: Bus
    end: Bus
    circuit: str
    impedance: complex
    rating: float
    charging: float = 0.0
    tap: float = 1.0
    shift: float = 0.0
    emergency_rating: float = 0.0

    @property
    def name(self) -> str:
        return f"{self.start.number}-{self.end.number}-{self.circuit}"

    @property
    def is_live(self) -> bool:
        return ISOLATED_BUS not in (self.start.kind, self.end.kind)


@define
class NetworkFile:
    """A network file as it is being read. `branches` holds only those in service."""

    path: Path
    base_mva: float
    buses: dict[int, Bus] = Factory(dict)
    branches: list[Branch] = Factory(list)
    notices: list[Notice] = Factory(list)

    def refusal(self, line: int | None, message: Text) -> InputError:
        return InputError(Fault(message, str(self.path), line))

    def add_bus(self, bus: Bus) -> None:
        if first := self.buses.get(bus.number):
            message = tr("bus {number} is given twice, first on line {line}. Keep one.").filled(
                number=bus.number, line=first.line
            )
            raise self.refusal(bus.line, message)
        if not LOAD_BUS <= bus.kind <= ISOLATED_BUS:
            raise self.refusal(
                bus.line, tr("the bus type is {kind}. It must be 1, 2, 3 or 4.", kind=bus.kind)
            )
        self.buses[bus.number] = bus

    def bus(self, number: float, line: int) -> Bus:
        if number not in self.buses:
            raise self.refusal(
                line,
                tr("there is no bus {number:.12g}. Add it, or mend the number.", number=number),
            )
        return self.buses[int(number)]

    def leave_out(self, what: Text) -> None:
        message = tr("Not modelled: {what}.", what=what)
        self.notices.append(Notice("not_modelled", self.path.name, message))

    def tables(self) -> Tables:
        """Build `nodes` and `branches`. Each row keeps its line in the file, for messages."""
        buses = [bus for bus in self.buses.values() if bus.kind != ISOLATED_BUS]
        branches = self._told_apart(self._without_loops())
        if not buses:
            raise self.refusal(None, tr("has no bus in service."))
        if jumpers := listed([branch.name for branch in branches if _is_jumper(branch)]):
            message = tr(
                "With no reactance, {jumpers} joins its two nodes: it is given {jumper:f} pu."
            ).filled(jumpers=jumpers, jumper=JUMPER)
            self.notices.append(Notice("zero_reactance", self.path.name, message))
        frames = {"nodes": _nodes(buses), "branches": _branches(branches, BASE_MVA / self.base_mva)}
        return frames, self.notices

    def _without_loops(self) -> list[Branch]:
        live = [branch for branch in self.branches if branch.is_live]
        if names := listed([branch.name for branch in live if branch.start is branch.end]):
            message = tr("Left out, since it joins a bus to itself: {names}.", names=names)
            self.notices.append(Notice("self_loop", self.path.name, message))
        return [branch for branch in live if branch.start is not branch.end]

    def _told_apart(self, branches: list[Branch]) -> list[Branch]:
        """Give a repeated circuit id the first number that is free."""
        taken, renamed = {branch.name for branch in branches}, []
        distinct: dict[str, Branch] = {}
        for given in branches:
            branch = given
            if given.name in distinct:
                others = (evolve(given, circuit=str(k)) for k in count(1))
                branch = next(other for other in others if other.name not in taken)
                taken.add(branch.name)
                renamed.append(f"{given.name} → {branch.name}")
            distinct[branch.name] = branch
        if names := listed(renamed):
            message = tr("A repeated circuit was kept, under a free id: {names}.", names=names)
            self.notices.append(Notice("duplicate_circuit", self.path.name, message))
        return list(distinct.values())


def read_lines(path: Path) -> list[str]:
    return read_text(path, MAX_BYTES, tr("a network file")).split("\n")


def number(text: str) -> float | None:
    """Parse a number of plausible size. Fortran writes the exponent with a D."""
    try:
        value = float(text)
    except ValueError:
        fortran = re.fullmatch(r"([-+]?[0-9.]+)[dD]([-+]?[0-9]+)", text[:40])
        return number(f"{fortran[1]}e{fortran[2]}") if fortran else None
    if "_" in text or not math.isfinite(value) or abs(value) >= _LARGEST:
        return None
    return value if abs(value) > 1e-30 else 0.0


def listed(names: Sequence[str]) -> str:
    more = len(names) - _NAMED_IN_A_NOTICE
    return ", ".join(names[:_NAMED_IN_A_NOTICE]) + (f" (+{more})" if more > 0 else "")


def _is_jumper(branch: Branch) -> bool:
    return abs(branch.impedance.imag) < JUMPER / 10


def _nodes(buses: Sequence[Bus]) -> pl.DataFrame:
    return pl.DataFrame({
        "node": [bus.number for bus in buses],
        "area": [bus.area for bus in buses],
        "name": pl.Series([bus.name or None for bus in buses], dtype=pl.String),
        "reference": [bus.kind == SLACK_BUS for bus in buses],
        "tradable": [not bus.is_star for bus in buses],
        "kv": pl.Series([bus.kv or None for bus in buses], dtype=pl.Float64),
        "voltage_pu": pl.Series([bus.held_pu for bus in buses], dtype=pl.Float64),
        "generation_mw": [bus.generation_mw for bus in buses],
        "demand_mw": [bus.demand.real for bus in buses],
        "demand_mvar": [bus.demand.imag for bus in buses],
        "shunt_mw": [bus.shunt.real for bus in buses],
        "shunt_mvar": [bus.shunt.imag for bus in buses],
        "saved_voltage_pu": pl.Series(
            [bus.solved_pu if bus.solved_pu > 0 else None for bus in buses], dtype=pl.Float64
        ),
        "saved_angle_deg": pl.Series([bus.solved_deg for bus in buses], dtype=pl.Float64),
        "_row": [bus.line for bus in buses],
    })  # fmt: skip


def _branches(branches: Sequence[Branch], scale: float) -> pl.DataFrame:
    rows = [
        (
            b.name, b.start.number, b.end.number,
            JUMPER if _is_jumper(b) else b.impedance.imag * b.tap * scale,
            b.impedance.real * scale, b.rating or None,
            b.emergency_rating if b.emergency_rating > 0 else None,
            b.charging / scale, b.tap, b.shift, b.line,
        )
        for b in branches
    ]  # fmt: skip
    columns = {
        "branch": pl.String(),
        **dict.fromkeys(("from_node", "to_node"), pl.Int64()),
        **dict.fromkeys(("x_pu", "r_pu", "limit_mw", "emergency_limit_mw"), pl.Float64()),
        **dict.fromkeys(("b_pu", "tap", "shift_deg"), pl.Float64()),
        "_row": pl.Int64(),
    }
    return pl.DataFrame(rows, columns, orient="row")
