"""The report of a result folder: one HTML file that needs nothing else."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from merrules.report import basis, charts, findings, of_sweep, of_trial
from merrules.report.page import Page, render
from merrules.report.summaries import not_cleared
from merrules.report.words import Say
from merrules.studies.stored import Stored


def report(folder: Path, say: Say, remark: str = "") -> str:
    stored = Stored.open(folder)
    subject, dates = say(stored.procedure.title), say.span(*stored.span)
    scope = f"{subject} · {dates}"
    said: Iterator[str]
    if stored.kind == "trial":
        kind = say("Trial of a rule change", "Ensayo de un cambio regulatorio")
        title = "; ".join(findings.proposal(stored, say))
        said = chain(findings.of_trial(stored, say), findings.moved_figures(stored, say))
        sections = [*of_trial.sections(stored, say)]
    elif stored.kind == "sweep":
        kind, names = say("Sweep", "Análisis de sensibilidad"), stored.record["options"]["vary"]
        title = say("Varying ", "Variación de ") + say.series(names)
        said, sections = findings.of_sweep(stored, say), [*of_sweep.sections(stored, say)]
    else:
        kind, title, scope = say("Results", "Resultados"), subject, dates
        said = findings.of_run(stored, say)
        sections = [*charts.positions(stored, say), *charts.of_procedure(stored, say)]
    if on := stored.sides[0].record["options"]["on"]:
        scope += say(f" · under the rules of {on}", f" · con las reglas del {on}")
    scope += f". {remark}" if remark else ""
    version = stored.record["versions"]["merrules"]
    footer = say(
        f"Computed by merrules {version}; not an official result of CRIE or EOR. The "
        "folder of this "
        "report holds the full tables, the inputs and the rules. The command merrules verify "
        "checks it and computes it again.",
        f"Calculado con merrules {version}; no es un resultado oficial de la CRIE ni del EOR. La "
        "carpeta de este informe contiene las tablas completas, los datos y las reglas. El comando "
        "merrules verify la comprueba y repite el cálculo.",
    )
    conclusion, *rest = chain(not_cleared(stored.table("notices"), say), said)
    sections += basis.sections(stored, say)
    return render(Page(say.lang, kind, title or subject, scope, conclusion, rest, sections, footer))
