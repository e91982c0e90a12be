"""PSS/E RAW files. Fields are named as in PSS/E's manual, and counted from 0."""

from pathlib import Path

from merrules.grid.files.case import LOAD_BUS, Branch, Bus, NetworkFile, Tables, number
from merrules.grid.files.records import RawFile, Record, read_raw
from merrules.grid.files.substations import apply_switches
from merrules.grid.files.transformers import add_transformers
from merrules.kernel.text import tr
from merrules.tables.earlier_readers import mended

_BUS_NUMBERS = range(1, 999_998)
_SWITCH_REACTANCE = 0.0001
_OLD_BRANCH_FIELDS = 24
# The field of a switch that follows its ratings.
_THREE_RATINGS, _TWELVE_RATINGS = 7, 16
# For each revision, where a switched shunt has its susceptance, and its status if it has one.
_SWITCHED_SHUNT = {29: (6, 0), 30: (7, 0), 31: (7, 0), 35: (11, 4), 36: (11, 4)}
_LEFT_OUT = {
    "two-terminal dc": tr("DC lines"),
    "vsc dc": tr("DC lines with voltage-source converters"),
    "multi-terminal dc": tr("multi-terminal DC lines"),
    "facts": tr("FACTS devices"),
    "gne": tr("GNE devices"),
    "induction machine": tr("induction machines"),
}


def read_psse(path: Path) -> Tables:
    raw = read_raw(path)
    case = NetworkFile(path, raw.base_mva)
    for step in (_add_buses, _add_loads, _add_generators, _add_shunts, _add_lines, _add_switches):
        step(case, raw)
    add_transformers(case, raw)
    apply_switches(case, raw["substation"])
    for section, words in _LEFT_OUT.items():
        if raw[section]:
            case.leave_out(words)
    return case.tables()


def _bus(case: NetworkFile, record: Record, at: int = 0) -> Bus:
    """The bus that a field names. A minus sign only marks a branch's metered end."""
    return case.bus(abs(record.whole(at, tr("the bus number"), None)), record.line)


def _add_buses(case: NetworkFile, raw: RawFile) -> None:
    has_shunt = raw.revision < 31
    for record in raw["bus"]:
        bus = Bus(
            record.line,
            record.whole(0, tr("the bus number"), None, _BUS_NUMBERS),
            kind=record.whole(3, "IDE", LOAD_BUS),
            area=record.whole(6 if has_shunt else 4, "AREA", 1, range(10_000)),
            kv=record.number(2, "BASKV"),
            name=record.text(1),
            solved_pu=record.number(8 if has_shunt else 7, "VM", 1.0),
            solved_deg=number(record.text(9 if has_shunt else 8)),
            shunt=record.pair(4, "GL BL") if has_shunt else 0j,
        )
        case.add_bus(bus)


def _add_loads(case: NetworkFile, raw: RawFile) -> None:
    """Loads of constant current or admittance are taken at the file's solved voltage."""
    for record in raw["load"]:
        if record.is_on(2):
            bus = _bus(case, record)
            bus.demand += record.pair(5, "PL QL") + record.pair(7, "IP IQ") * bus.solved_pu
            bus.demand += record.pair(9, "YP YQ").conjugate() * bus.solved_pu**2
            if raw.revision >= 34 and record.number(16, "DGENF"):
                bus.demand -= record.pair(14, "DGENP DGENQ")


def _add_generators(case: NetworkFile, raw: RawFile) -> None:
    for record in raw["generator"]:
        if record.is_on(15 if raw.revision >= 35 else 14):
            bus = _bus(case, record)
            # One that regulates another bus holds its own at whatever the solution gave.
            is_local = record.whole(7, "IREG", 0) in (0, bus.number)
            set_point = record.number(6, "VS", 1.0) if is_local else bus.solved_pu
            bus.generate(record.number(2, "PG"), set_point)


def _add_shunts(case: NetworkFile, raw: RawFile) -> None:
    for record in raw["fixed shunt"]:
        if record.is_on(2):
            _bus(case, record).shunt += record.pair(3, "GL BL")
    susceptance, status = _SWITCHED_SHUNT.get(raw.revision, (9, 3))
    for record in raw["switched shunt"]:
        if not status or record.is_on(status):
            _bus(case, record).shunt += 1j * record.number(susceptance, "BINIT")


def _add_lines(case: NetworkFile, raw: RawFile) -> None:
    # Revision 34 added a name, and went from three ratings to twelve.
    rating, shunts = (7, 19) if raw.revision >= 34 else (6, 9)
    for record in raw["branch"]:
        if raw.revision >= 34 and _has_no_name(record):
            message = tr(
                "field 7 is a rating, but from revision 34 on it is the branch's name. Mend "
                "the revision on the first line."
            )
            raise record.refusal(message)
        if not record.is_on(shunts + 4):
            continue
        branch = Branch(
            record.line,
            _bus(case, record, 0),
            _bus(case, record, 1),
            record.text(2, "1"),
            complex(record.number(3, "R"), record.number(4, "X", None)),
            record.number(rating, tr("the first rating")),
            record.number(5, "B"),
            emergency_rating=record.number(rating + 2, tr("the third rating")),
        )
        case.branches.append(branch)
        if branch.is_live:
            branch.start.shunt += record.pair(shunts, "GI BI") * case.base_mva
            branch.end.shunt += record.pair(shunts + 2, "GJ BJ") * case.base_mva


def _has_no_name(record: Record) -> bool:
    """Whether a line has the layout from before revision 34, which had no branch name."""
    is_short = len(record.fields) <= _OLD_BRANCH_FIELDS
    return number(record.text(6)) is not None and (is_short or "." in record.text(6))


def _add_switches(case: NetworkFile, raw: RawFile) -> None:
    sets = {record.text(0): record for record in raw["rating set"]}
    for record in raw["switching device"]:
        names_a_set = raw.revision >= 36 and (
            record.text(4) in sets or len(record.fields) < _TWELVE_RATINGS
        )
        if not record.whole(5 if names_a_set else _status_at(record), "STAT", 1, range(3)):
            continue  # 2 is stuck closed.
        if names_a_set and record.text(4) and record.text(4) not in sets:
            raise record.refusal(
                tr("the switch's rating set '{text}' is missing. Add it.", text=record.text(4))
            )
        ratings, at = (sets.get(record.text(4)), 1) if names_a_set else (record, 4)
        branch = Branch(
            record.line,
            _bus(case, record, 0),
            _bus(case, record, 1),
            record.text(2, "1"),
            1j * record.number(3, "X", _SWITCH_REACTANCE),
            ratings.number(at, tr("the first rating")) if ratings else 0.0,
            emergency_rating=ratings.number(at + 2, tr("the third rating")) if ratings else 0.0,
        )
        case.branches.append(branch)


@mended
def _lacks_twelve_ratings(switch: Record) -> bool:
    return _THREE_RATINGS < len(switch.fields) <= _TWELVE_RATINGS


def _status_at(switch: Record) -> int:
    """The position of a switch's status: after twelve ratings, or after three in some programs."""
    if not _lacks_twelve_ratings(switch):
        return _TWELVE_RATINGS
    status, normal, _, kind = (switch.text(_THREE_RATINGS + k) for k in range(4))
    if status in ("0", "1", "2") and normal in ("0", "1") and kind in ("1", "2", "3"):
        return _THREE_RATINGS
    message = tr(
        "this switch has too few fields to tell its status from its ratings. Give it twelve "
        "ratings, and then its status."
    )
    raise switch.refusal(message)
