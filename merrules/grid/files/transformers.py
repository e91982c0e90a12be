"""PSS/E transformers as branches.

PSS/E puts an ideal ratio on each side of the impedance. A three-winding transformer is a star of
three branches, each with its winding's ratio, around a node that is added for it.
"""

import math
from collections.abc import Iterator, Sequence

from attrs import frozen

from merrules.grid.files.case import LOAD_BUS, Branch, Bus, NetworkFile, listed, number
from merrules.grid.files.records import RawFile, Record
from merrules.kernel.text import tr

_CODES = range(1, 4)
_WATTS_IN_A_MW = 1e6
# The status that takes each winding of three out of service by itself.
_WINDING_OUT = (4, 2, 3)


@frozen
class _Winding:
    """One winding of a transformer. `ratio` is in pu of its bus's base voltage."""

    bus: Bus
    ratio: float
    shift: float
    rating: float
    emergency_rating: float


def add_transformers(case: NetworkFile, raw: RawFile) -> None:
    # Stars come last, numbered on from the next power of ten, as MATPOWER has them.
    star = 10 ** len(str(max(case.buses, default=0)))
    table_at = {34: 22, 35: 23, 36: 23}.get(raw.revision, 13)
    corrected = []
    for head, impedances, *lines in sorted(_transformers(raw["transformer"]), key=len):
        status = head.whole(11, "STAT", 1, range(5 if len(lines) == 3 else 2))
        star += len(lines) == 3
        if not status:
            continue
        windings = [_winding(case, head, line, k) for k, line in enumerate(lines)]
        if len(windings) == 2:
            branches = [_two_windings(case, head, impedances, *windings)]
        else:
            legs = _star(case, head, impedances, windings, star)
            branches = [leg for leg, out in zip(legs, _WINDING_OUT, strict=True) if status != out]
        case.branches += branches
        if branches[0].is_live and branches[0].start is windings[0].bus:
            windings[0].bus.shunt += _magnetising(case, head, impedances, lines[0], windings[0].bus)
        if any(line.number(table_at, "TAB") for line in lines):
            corrected.append(branches[0].name)
    if names := listed(corrected):
        case.leave_out(tr("the impedance correction of {names}", names=names))


def _transformers(records: list[Record]) -> Iterator[list[Record]]:
    at = 0
    while at < len(records):
        count = 5 if records[at].whole(2, "K", 0) else 4
        yield records[at : at + count]
        at += count


def _winding(case: NetworkFile, head: Record, line: Record, k: int) -> _Winding:
    bus = case.bus(abs(head.whole(k, "IJK"[k], None)), head.line)
    code = head.whole(4, "CW", 1, _CODES)
    voltage, nominal = line.number(0, "WINDV"), line.number(1, "NOMV")
    in_kv = voltage if code == 2 else (voltage or 1) * nominal if code == 3 else 0
    if in_kv and bus.kv <= 0:
        message = tr(
            "this winding is in kV, but bus {number} has no base kV. Give it.", number=bus.number
        )
        raise line.refusal(message)
    ratio = in_kv / bus.kv if in_kv else voltage or 1.0
    if ratio < 0:
        raise line.refusal(tr("the winding's voltage is negative. Mend WINDV or NOMV."))
    ratings = line.number(3, tr("the first rating")), line.number(5, tr("the third rating"))
    return _Winding(bus, ratio, line.number(2, "ANG"), *ratings)


def _own_base(case: NetworkFile, record: Record, at: int) -> float:
    base = record.number(at, tr("the winding's SBASE")) or case.base_mva
    if base < 0:
        raise record.refusal(tr("the winding's SBASE must be above 0."))
    return base


def _impedance(case: NetworkFile, head: Record, record: Record, at: int) -> complex:
    """The impedance between two windings, on the system's MVA base."""
    code = head.whole(5, "CZ", 1, _CODES)
    r, x = record.number(at, "R"), record.number(at + 1, "X", None)
    if code == 1:
        return complex(r, x)
    base = _own_base(case, record, at + 2)
    if code == 3:  # The load loss in watts, and the impedance's magnitude.
        r /= _WATTS_IN_A_MW * base
        if abs(r) > abs(x):
            raise record.refusal(tr("the load loss is more than the impedance allows. Check CZ."))
        x = math.copysign(math.sqrt(x**2 - r**2), x)
    return complex(r, x) * case.base_mva / base


def _two_windings(
    case: NetworkFile, head: Record, record: Record, first: _Winding, second: _Winding
) -> Branch:
    # Moving the second ratio to the first side scales the impedance by its square.
    impedance = _impedance(case, head, record, 0) * second.ratio**2
    return Branch(
        head.line, first.bus, second.bus, head.text(3, "1"), impedance, first.rating,
        tap=first.ratio / second.ratio, shift=first.shift, emergency_rating=first.emergency_rating,
    )  # fmt: skip


def _star(
    case: NetworkFile, head: Record, record: Record, windings: Sequence[_Winding], node: int
) -> list[Branch]:
    circuit = head.text(3, "1")
    name = "-".join([*(str(winding.bus.number) for winding in windings), circuit])
    star = Bus(head.line, node, LOAD_BUS, windings[0].bus.area, 0.0, name, is_star=True)
    star.solved_pu, star.solved_deg = number(record.text(9)) or 1.0, number(record.text(10))
    case.add_bus(star)
    z12, z23, z31 = (_impedance(case, head, record, at) for at in (0, 3, 6))
    legs = (z12 + z31 - z23) / 2, (z12 + z23 - z31) / 2, (z23 + z31 - z12) / 2
    return [
        Branch(
            head.line, w.bus, star, circuit, z, w.rating,
            tap=w.ratio, shift=w.shift, emergency_rating=w.emergency_rating,
        )
        for w, z in zip(windings, legs, strict=True)
    ]  # fmt: skip


def _magnetising(
    case: NetworkFile, head: Record, record: Record, line: Record, bus: Bus
) -> complex:
    """The shunt at the first winding's bus, in MW and Mvar at 1 pu."""
    given = head.pair(7, "MAG1 MAG2")
    if head.whole(6, "CM", 1, range(1, 3)) == 1:
        return given * case.base_mva
    # The no-load loss in watts, and the exciting current on the winding's own base and voltage.
    mw, mva = given.real / _WATTS_IN_A_MW, given.imag * _own_base(case, record, 2)
    nominal = line.number(1, "NOMV")
    rebased = (bus.kv / nominal) ** 2 if nominal and bus.kv else 1.0
    return complex(mw, -math.sqrt(max(mva**2 - mw**2, 0))) * rebased
