"""The sections of a sweep's report."""

from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl
from attrs import frozen

from merrules.bundles.parties import TOTAL
from merrules.kernel.bundle.parameters import split_key
from merrules.report.conclusions import cast, findings, gains
from merrules.report.drawing import charts, svg
from merrules.report.drawing.page import Panel, Section, Table
from merrules.report.wording import naming
from merrules.report.wording.headings import in_folder
from merrules.report.wording.words import Say, figure, money, value_of
from merrules.studies.folder.axes import of_column
from merrules.studies.folder.stored import Stored

_POINTS_SHOWN = 40
_PARTIES_SHOWN = 6
_AREAS_SHOWN = 10


@frozen
class _Grid:
    """The parameter with the most values lies along x. Each setting of the others is a line."""

    along: str
    lines: dict[str, list[tuple[float, int]]]
    names: dict[float, str] | None
    failed: set[int]

    @classmethod
    def of(cls, stored: Stored, say: Say) -> "_Grid":
        vary, points = stored.record["options"]["vary"], stored.table("points")
        along = max(vary, key=lambda name: len(vary[name]))
        words = {name: naming.of_axis(stored, name, say) for name in vary}
        others = [name for name in vary if name != along]
        values, names = points[along].cast(pl.Float64, strict=False), None
        parameter = stored.parameters.get(split_key(along)[0], of_column(along))
        if values.null_count() or parameter.type not in ("number", "integer"):
            spelled = points[along].unique(maintain_order=True).to_list()
            names = {
                float(k): naming.of_point(stored, along, v, say) for k, v in enumerate(spelled)
            }
            values = pl.Series([float(spelled.index(value)) for value in points[along]])
        lines: dict[str, list[tuple[float, int]]] = {}
        for x, row in zip(values, points.to_dicts(), strict=True):
            setting = "; ".join(
                f"{words[name]}: {naming.of_point(stored, name, row[name], say)}" for name in others
            )
            lines.setdefault(setting, []).append((x, row["point"]))
        return cls(words[along], lines, names, set(points.drop_nulls("error")["point"]))

    def panel(
        self, title: str, rows: pl.DataFrame, column: str, span: Sequence[float] = ()
    ) -> Panel:
        found: dict[int, float] = dict(rows.select("point", column).iter_rows())
        series = []
        for colour, line in zip(svg.COLOURS, self.lines.values(), strict=False):
            heights = [
                (x, None if k in self.failed else found.get(k, 0.0)) for x, k in sorted(line)
            ]
            series.append((colour, heights))
        return Panel(title, svg.lines(title, series, *charts.PANEL, span, self.names))

    def section(self, title: str, text: str, panels: list[Panel], say: Say) -> Section:
        about = say("Along the bottom: {along}.", along=self.along)
        legend = list(zip(svg.COLOURS, self.lines, strict=False)) if len(self.lines) > 1 else []
        shown = f"{len(legend)} {say('of')} {len(self.lines)}"
        note = say("{shown} lines are drawn.", shown=shown)
        note = note if len(self.lines) > len(svg.COLOURS) else ""
        return Section(title, f"{text} {about}".strip(), panels, legend, note=note)


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    grid, figures = _Grid.of(stored, say), findings.sweep_figures(stored, say)
    yield from _countries(stored, grid, say)
    moving = findings.moving(figures)
    shown = moving if len(moving) else figures
    panels = [
        grid.panel(str(label), rows, "value")
        for (label,), rows in shown.group_by("label", maintain_order=True)
    ]
    if panels:
        yield grid.section(say("Headline figures"), "", panels, say)
    parties = findings.exposed(stored).head(_PARTIES_SHOWN)["party"]
    own = findings.by_party(stored)
    names = cast.introduced(stored, own.filter(pl.col("party").is_in(parties.implode())), say)
    if panels := [grid.panel(names[p], own.filter(party=p), "usd") for p in parties]:
        text = say("Surplus, in USD.") if "sweep_surplus" in stored else say("Cash, in USD.")
        yield grid.section(say("The most exposed parties"), text, panels, say)
    yield _points(stored, shown, say)


def _countries(stored: Stored, grid: _Grid, say: Say) -> Iterator[Section]:
    if "sweep_impacts" not in stored:
        return
    rows = stored.table("sweep_impacts").filter((pl.col("change_usd") != 0).any().over("area"))
    areas = sorted(set(rows["area"]), key=gains.in_order)[-_AREAS_SHOWN:]
    if areas:
        panels = [
            grid.panel(gains.area_name(area, say), rows.filter(area=area), "change_usd", [0])
            for area in areas
        ]
        text = say("In USD, against the rules in force.")
        yield grid.section(say("Each country's change in surplus"), text, panels, say)


def _points(stored: Stored, figures: pl.DataFrame, say: Say) -> Section:
    varied, points = list(stored.record["options"]["vary"]), stored.table("points")
    names = figures["figure"].unique(maintain_order=True).to_list()
    values = {(k, name): v for k, name, v in figures.select("point", "figure", "value").iter_rows()}

    changes = findings.impacts(stored)
    compared = (say("Change in surplus (USD)"), say("Countries that lose")) if changes else ()

    def cells(row: dict[str, Any]) -> Iterator[str]:
        yield from (naming.of_value(stored, name, value_of(row[name]), say) for name in varied)
        if changes:
            areas = changes.get(row["point"])
            yield money(areas[TOTAL], signed=True) if areas else say("failed")
            yield ", ".join(gains.ranked(areas or {}, -1)) or "–"
        for name in names:
            value = values.get((row["point"], name), 0.0)
            yield say("failed") if row["error"] else figure(name, value)

    rows = [tuple(cells(row)) for row in points.head(_POINTS_SHOWN).to_dicts()]
    labels = figures["label"].unique(maintain_order=True)
    headings = *(naming.of_axis(stored, name, say) for name in varied), *compared, *labels
    more = say(
        "The first {count} of {other_count}. All are in the table {table}.",
        table=in_folder(stored.schema("sweep_figures"), say.lang),
        count=len(rows),
        other_count=len(points),
    )
    table = Table(headings, rows, range(len(varied), len(headings)))
    return Section(say("The points"), table=table, note=more if len(rows) < len(points) else "")
