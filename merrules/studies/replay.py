"""Runs a stored study again, from its own copies of the inputs and the bundles."""

from pathlib import Path

import polars as pl

from merrules.studies.cases import CasePath
from merrules.studies.execution import Execution
from merrules.studies.run import run
from merrules.studies.stored import Stored
from merrules.studies.sweep import sweep
from merrules.studies.trial import trial


def run_again(
    stored: Stored, tables: dict[str, pl.DataFrame], out: Path, execution: Execution
) -> Stored:
    name, options = stored.record["procedure"], stored.record["options"]
    given = stored.sides[0].case
    case: list[CasePath] = [*given, tables] if tables else [*given]
    how = out, options["format"], execution
    if stored.kind == "trial":
        before, after = stored.sides
        data = [
            stored.folder / copy
            for copy in options.get("data", ())
            if copy in stored.record["files"]
        ]
        selections, edits = (before.selection, after.selection), options.get("edit", ())
        trial(name, case, selections, *how, partial_results=True, data=data, edits=edits)
    elif stored.kind == "sweep":
        sweep(name, case, stored.selection, options["vary"], *how)
    else:
        run(name, case, stored.selection, *how, partial_results=True)
    return Stored.open(out)
