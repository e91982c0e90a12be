"""MATPOWER case files. They are read as data: none of their code is run."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from merrules.grid.files.case import Branch, Bus, NetworkFile, Tables, read_lines
from merrules.grid.files.mcode import first_change, value_of
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import tr
from merrules.tables.earlier_readers import mended

Rows = list[tuple[int, list[float]]]

# For each matrix, the columns that are read, from 0, and those of them that must be whole.
_COLUMNS = {
    "bus": ((0, 1, 2, 3, 4, 5, 6, 7, 8, 9), (0, 1, 6)),
    "gen": ((0, 1, 5, 7), (0,)),
    "branch": ((0, 1, 2, 3, 4, 5, 7, 8, 9, 10), (0, 1)),
    "dcline": ((2,), ()),
    "if.map": ((0, 1), (0, 1)),
    "if.lims": ((0, 1, 2), (0,)),
}
# A bus's saved voltage and angle are only a first guess, so one that is not a number is let pass.
_SAVED = (7, 8)
_CODE = re.compile(r"(?:'[^'\n]*'|[^%])*+")
_ASSIGNED = re.compile(
    r"(?:^|[.;])[ \t]*+(baseMVA|bus|gen|branch|dcline|bus_name|if\.map|if\.lims)\s*+([=(])", re.M
)
_SAVE_IT = tr("and code is not run. Load the case in MATPOWER and write it out with savecase.")
_CHANGED = re.compile(r"[^=;\n]{0,200}=(?!=)")
_QUOTED = re.compile(r"'((?:[^'\n]|'')*+)'")


def read_matpower(path: Path) -> Tables:
    code = "\n".join(_code(read_lines(path)))
    fields = _fields(code, path)
    if missing := [name for name in ("baseMVA", "bus", "branch") if name not in fields]:
        message = tr("is not a MATPOWER case: it sets no {missing}.", missing=missing[0])
        raise InputError(Fault(message, str(path)))
    if change := first_change(code):
        message = tr("code may change the case here ({change}), {save_it}").filled(
            change=change[1], save_it=_SAVE_IT
        )
        raise InputError(Fault(message, str(path), change[0]))
    line, text = fields["baseMVA"]
    case = NetworkFile(path, value_of(re.split(r"[;\n]", text, maxsplit=1)[0].strip()) or 0)
    if case.base_mva <= 0:
        raise case.refusal(line, tr("baseMVA must be a number above 0."))
    buses, generators, branches, links, members, bounds = (
        _matrix(case, name, *fields[name]) if name in fields else [] for name in _COLUMNS
    )
    for line, (bus, kind, mw, mvar, g, b, area, pu, degrees, kv) in buses:
        case.add_bus(
            Bus(
                line, int(bus), int(kind), int(area), kv, solved_pu=pu, solved_deg=degrees,
                demand=complex(mw, mvar), shunt=complex(g, b),
            )
        )  # fmt: skip
    names = _QUOTED.findall(fields.get("bus_name", (0, ""))[1].partition("}")[0])
    if len(names) == len(buses):
        for each, name in zip(case.buses.values(), names, strict=True):
            each.name = name.replace("''", "'").strip()
    for line, (bus, mw, set_point, status) in generators:
        if status > 0:
            case.bus(bus, line).generate(mw, set_point)
    # A branch out of service keeps its number, so that switching it renames no other.
    circuits: Counter[tuple[float, float]] = Counter()
    ids = []
    for line, (start, end, r, x, b, rating, emergency, tap, shift, status) in branches:
        circuits[start, end] += 1
        ids.append(f"{start:.0f}-{end:.0f}-{circuits[start, end]}")
        if status > 0:
            ends, circuit = (case.bus(start, line), case.bus(end, line)), str(circuits[start, end])
            case.branches.append(
                Branch(line, *ends, circuit, complex(r, x), rating, b, tap or 1.0, shift, emergency)
            )
    if any(status > 0 for _, (status,) in links):
        case.leave_out(tr("DC lines"))
    frames, notices = case.tables()
    live = set(frames["branches"]["branch"])
    groups = [row for row in _interfaces(case, members, bounds, ids) if row[1] in live]
    if groups:
        columns = ("group", "branch", "direction", "limit_mw", "_row")
        frames["branch_groups"] = pl.DataFrame(groups, columns, orient="row")
    return frames, notices


def _interfaces(
    case: NetworkFile, members: Rows, bounds: Rows, branches: list[str]
) -> Iterator[tuple[str, str, int, float, int]]:
    """Turn each limited direction of an interface into a group. A minus reverses a branch."""
    for line, (_, row) in members:
        if not 1 <= abs(row) <= len(branches):
            raise case.refusal(
                line, tr("if.map names row {row:g} of branch, which has no such row.", row=row)
            )
    for line, (interface, least, most) in bounds:
        if least > 0 or most < 0:
            message = tr(
                "an interface that forces a flow is not modelled. Let its limits include 0."
            )
            raise case.refusal(line, message)
        own = [(at, int(row)) for at, (owner, row) in members if owner == interface]
        for suffix, way, limit in (("", 1, most), ("-reverse", -1, abs(least))):
            for at, row in own if math.isfinite(limit) else ():
                direction = way if row > 0 else -way
                yield f"if{interface:.0f}{suffix}", branches[abs(row) - 1], direction, limit, at


def _code(lines: list[str]) -> Iterator[str]:
    """The lines without their comments."""
    depth = 0
    for line in lines:
        depth += line.strip() == "%{"
        code = _CODE.match(line) if "%" in line else None
        yield "" if depth else code[0] if code else line
        depth -= depth > 0 and line.strip() == "%}"


@mended
def _assignments(text: str) -> list[re.Match[str]]:
    """Find where each field is assigned. A field with an index may only be read there."""
    return [f for f in _ASSIGNED.finditer(text) if f[2] != "(" or _CHANGED.match(text, f.end())]


def _fields(text: str, path: Path) -> dict[str, tuple[int, str]]:
    """Each field's line, and the text from its value on."""
    fields: dict[str, tuple[int, str]] = {}
    for found in _assignments(text):
        name, is_indexed = found[1], found[2] == "("
        line = text.count("\n", 0, found.start(1)) + 1
        if is_indexed or name in fields:
            message = tr("code changes {name} here, {save_it}", name=name, save_it=_SAVE_IT)
            raise InputError(Fault(message, str(path), line))
        fields[name] = line, text[found.end() :]
    return fields


def _matrix(case: NetworkFile, name: str, first_line: int, text: str) -> Rows:
    body, closed, after = text.partition("]")
    before, opened, body = body.partition("[")
    if before.strip() or not (opened and closed) or re.match(r"[ \t]*[^;,\s]", after[:200]):
        raise case.refusal(
            first_line, tr("{name} must be a matrix of numbers between [ and ].", name=name)
        )
    read, whole = _COLUMNS[name]
    rows, width = [], 0
    for line, cells in _rows(body, first_line + before.count("\n")):
        width = width or max(len(cells), read[-1] + 1)
        if len(cells) != width:
            message = tr("this row of {name} has {count} numbers, not {width}.").filled(
                name=name, count=len(cells), width=width
            )
            raise case.refusal(line, message)
        if name == "branch" and cells[5].lower() == "inf":
            cells[5] = "0"
        if name == "branch" and cells[7].lower() in ("inf", "nan"):
            cells[7] = "0"
        if name == "bus" and any(value_of(cells[at]) is None for at in _SAVED):
            cells[_SAVED[0]] = cells[_SAVED[1]] = "0"
        values = []
        for at in read:
            is_open = name == "if.lims" and cells[at].lower() in ("inf", "+inf", "-inf")
            value = float(cells[at]) if is_open else value_of(cells[at])
            if value is None or (at in whole and not value.is_integer()):
                kind = tr("whole") if at in whole else tr("plain, finite")
                message = tr("column {at} of {name}: '{cells}' is not a {kind} number.").filled(
                    at=at + 1, name=name, cells=cells[at][:40], kind=kind
                )
                raise case.refusal(line, message)
            values.append(value)
        rows.append((line, values))
    return rows


def _rows(body: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    cells: list[str] = []
    for line, text in enumerate(f"{body}\n".split("\n"), first_line):
        text, continues, _ = text.partition("...")
        parts = text.replace(",", " ").split(";")
        for count, part in enumerate(parts, 1):
            cells += part.split()
            if cells and not (continues and count == len(parts)):
                yield line, cells
                cells = []
