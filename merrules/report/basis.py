"""The end of every report: the rules, the assumptions and the notices that it rests on."""

from collections.abc import Iterator, Sequence

import polars as pl

from merrules.report.page import Section, Table
from merrules.report.words import Say, citation
from merrules.studies.stored import Stored

_OF_A_KIND = 2


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    yield _bundles(stored, say)
    if stored.kind == "run":
        yield _rules(stored, say)
    yield _assumptions(stored, say)
    yield _notices(stored, say)


def _where(stored: Stored, sides: Sequence[int], say: Say) -> str:
    """Which side of a trial something belongs to, if it is not both."""
    if len(set(sides)) == len(stored.sides):
        return ""
    names = say("baseline only", "solo en el caso base"), say("trial only", "solo en el ensayo")
    return f" ({names[sides[0]]})"


def _bundles(stored: Stored, say: Say) -> Section:
    statuses = {
        "in_force": say("In force", "Vigente"),
        "stand_in": say("Stand-in", "Modelo sustituto"),
        "proposal": say("Proposal", "Propuesta"),
    }
    found: dict[tuple[str, str, str], list[int]] = {}
    for k, side in enumerate(stored.sides):
        for used in side.record["rulesets"]:
            cited = {entry["bundle"] for entry in (*used["rules"], *used["parameters"].values())}
            cited |= {*side.record["options"]["with"], *(r["code_from"] for r in used["rules"])}
            for name in (bundle["id"] for bundle in used["bundles"] if bundle["id"] in cited):
                bundle = side.selection.catalogue.bundles[name]
                row = f"{name} v{bundle.version}", say(bundle.title), statuses[bundle.status]
                found.setdefault(row, []).append(k)
    rows = [(*row[:2], row[2] + _where(stored, sides, say)) for row, sides in found.items()]
    headings = say("Regulation", "Norma"), say("Title", "Título"), say("Status", "Estado")
    values = [f"{n} = {v}" for n, v in stored.sides[-1].record["options"]["set"].items()]
    by_hand = say("Set for this study", "Fijado para este estudio") + f": {'; '.join(values)}."
    title = say("Regulations applied", "Normativa aplicada")
    return Section(title, table=Table(headings, rows), note=by_hand if values else "")


def _rules(stored: Stored, say: Say) -> Section:
    rows = [
        (rule["rule"], say.clause(*citation(rule)), rule["result"])
        for used in stored.record["rulesets"]
        for rule in used["rules"]
    ]
    headings = say("Rule", "Regla"), say("Clause", "Numeral"), say("Decides", "Determina")
    return Section(say("Rules", "Reglas"), table=Table(headings, list(dict.fromkeys(rows))))


def _assumptions(stored: Stored, say: Say) -> Section:
    found: dict[tuple[str, str, str], list[int]] = {}
    for k, side in enumerate(stored.sides):
        for used in side.record["rulesets"]:
            for name, p in used["parameters"].items():
                if p["assumed"]:
                    about = f"{say(side.parameters[name].description)}\n{name}"
                    row = (
                        about,
                        say.value(p["value"], p["unit"]),
                        say.clause(p["bundle"], p["clause"]),
                    )
                    found.setdefault(row, []).append(k)
    rows = [(a, v + _where(stored, sides, say), c) for (a, v, c), sides in sorted(found.items())]
    title = say("Assumptions", "Supuestos")
    if not rows:
        none = say("No assumed value was used.", "No se usó ningún valor supuesto.")
        return Section(title, none)
    text = say(
        "The regulations do not state these values. They were assumed, and the results "
        "rest on them.",
        "La normativa no establece estos valores. Son supuestos, y los resultados "
        "dependen de ellos.",
    )
    headings = say("Parameter", "Parámetro"), say("Value", "Valor"), say("Clause", "Numeral")
    return Section(title, text, table=Table(headings, rows))


def notices(stored: Stored, say: Say) -> pl.DataFrame:
    """code and message, of a study and of both sides of a trial."""
    message = say("message", "message_es")
    own = stored.table("notices").select("code", message=message)
    if stored.kind != "trial":
        return own
    found: dict[tuple[str, str], list[int]] = {}
    for k, side in enumerate(stored.sides):
        for row in side.table("notices").select("code", message).iter_rows():
            found.setdefault(row, []).append(k)
    rows = [(code, text + _where(stored, sides, say)) for (code, text), sides in found.items()]
    return pl.concat([own, pl.DataFrame(rows, own.schema, orient="row")])


def _notices(stored: Stored, say: Say) -> Section:
    rows = []
    for (code,), group in notices(stored, say).group_by("code", maintain_order=True):
        shown = group["message"].head(_OF_A_KIND).to_list()
        if more := len(group) - len(shown):
            shown.append(
                say(
                    f"… and {more:,} more in the table notices.",
                    f"… y {more:,} más en la tabla notices.",
                )
            )
        rows.append((str(code), "\n".join(shown)))
    title = say("Notices", "Avisos")
    if not rows:
        return Section(title, say("There are none.", "No hay avisos."))
    return Section(title, table=Table((say("Code", "Código"), say("Notice", "Aviso")), rows))
