"""The Python API: the verbs of the command line, returning data frames."""

from merrules.kernel.errors import InputError
from merrules.studies.folder.result import Result
from merrules.verbs.bundles import diff, list_bundles, new, show, test, validate
from merrules.verbs.examples import example
from merrules.verbs.folders import explain, verify
from merrules.verbs.importing import import_files
from merrules.verbs.studies import assess, demo, run, sweep, trial
from merrules.verbs.workbooks import workbook

__all__ = [
    "InputError", "Result", "assess", "demo", "diff", "example", "explain", "import_files",
    "list_bundles", "new", "run", "show", "sweep", "test", "trial", "validate", "verify",
    "workbook",
]  # fmt: skip
