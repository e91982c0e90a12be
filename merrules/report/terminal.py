"""Plain text for the terminal."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from merrules.kernel.text import Text

if TYPE_CHECKING:
    from merrules.procedures.procedure import Procedure
    from merrules.studies.result import Result

_NOTICES_SHOWN = 6


def columns(rows: Sequence[Mapping[str, object]], names: Sequence[str]) -> str:
    """Rows under their headings. A column with nothing in it is left out."""
    cells = {name: [_cell(row[name]) for row in rows] for name in names}
    table = [[name, *column] for name, column in cells.items() if any(column)]
    widths = [max(map(len, column)) for column in table]
    return "\n".join(
        "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
        for line in zip(*table, strict=True)
    )


def _cell(value: object) -> str:
    return "yes" if value is True else str(value or "")


def run_summary(procedure: "Procedure", result: "Result", lang: str) -> str:
    bundles = ", ".join(result["trace"]["bundle"].unique(maintain_order=True))
    lines = [f"{procedure.title.say(lang)} ({bundles})"]
    figures = [
        (procedure.figures.get(name, Text(name)).say(lang), f"{value:,.2f}".removesuffix(".00"))
        for name, value in result["summary"].iter_rows()
    ]
    width = max((len(label) + len(value) for label, value in figures), default=0) + 2
    lines += [f"  {label}{value.rjust(width - len(label))}" for label, value in figures]
    notices = result["notices"]
    firsts = notices.unique("code", keep="first", maintain_order=True)
    counts = Counter(notices["code"])
    for row in firsts.head(_NOTICES_SHOWN).to_dicts():
        more = f" (+{counts[row['code']] - 1})" if counts[row["code"]] > 1 else ""
        lines.append(f"! {row['code']}{more}: {row['message_es' if lang == 'es' else 'message']}")
    if rest := firsts["code"].slice(_NOTICES_SHOWN).to_list():
        lines.append(f"! {', '.join(rest)}")
    saved = Text(f"Results are in {result.folder}", f"Los resultados están en {result.folder}")
    unsaved = Text(
        "Add --out DIR to save the results.", "Añada --out DIR para guardar los resultados."
    )
    return "\n".join([*lines, (saved if result.folder else unsaved).say(lang)])
