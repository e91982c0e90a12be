"""Start-up, and cases about ten times the full size."""

import sys
import tempfile
from pathlib import Path

import cases
from measure import measure, merrules, show

LARGE = "case20758_epigrids"

show("python -c 'import click'", measure(sys.executable, "-c", "import click", repeats=15))
for command in ("--help", "list", "validate"):
    show(f"merrules {command}", merrules(command, repeats=15))

with tempfile.TemporaryDirectory() as scratch:
    out = Path(scratch, "out")
    for grid, requests in ((cases.GRID, 200), (LARGE, 200), (cases.GRID, 2000), (LARGE, 2000)):
        case = cases.auction(Path(scratch, "auction"), grid, requests=requests)
        show(f"auction, {grid}, {requests}", merrules("run", "auction", case, "--out", out))
    for grid in (cases.GRID, LARGE):
        case = cases.days(Path(scratch, "day"), grid)
        for model in ("none", "quadratic"):
            options = "--set", f"predispatch.loss_model={model}", "--out", out
            show(f"day, {grid}, {model}", merrules("run", "predispatch", case, *options))
