"""Every procedure and one trial, on the built-in example."""

import shutil
from pathlib import Path

from merrules import procedures
from merrules.studies import record
from merrules.studies.choose import choose
from merrules.studies.execution import Execution
from merrules.studies.run import Reporter, run
from merrules.studies.example_cases import write_example
from merrules.studies.trial import sides, trial
from merrules.tables.folder import replacing

PROPOSALS = Path(__file__).with_name("proposals")
TRIAL = "auction", ("lower_capacity.yaml", "no_guarantee.yaml")


def demo(out: Path, reporter: Reporter, lang: str) -> Path:
    """Writes the cases, the sample proposals, a folder of results a procedure, and the trial."""
    here = Execution(workers=1)
    with replacing(out, record.objection) as draft:
        skipped = shutil.ignore_patterns("__*__*")
        shutil.copytree(
            PROPOSALS, draft / "proposals", ignore=skipped, copy_function=shutil.copyfile
        )
        for name in procedures.NAMES:
            case = write_example(name, draft / "cases" / name, lang)
            run(name, case, choose(), draft / name, "csv", here, reporter)
        name, files = TRIAL
        selections = sides(name, None, [draft / "proposals" / f for f in files], {}, None, ())
        trial(name, draft / "cases" / name, selections, draft / "trial", "csv", here, reporter)
        record.seal(draft, "demo", {})
    return out.resolve()
