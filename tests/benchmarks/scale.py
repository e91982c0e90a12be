"""Start-up, and cases about ten times the full size."""

import sys
import tempfile
from pathlib import Path

import cases
from measure import in_turns, measure, medians, merrules, show

SMALL, LARGE = "case2383wp_k", "case20758_epigrids"

show("python -c 'import click'", measure(sys.executable, "-c", "import click", repeats=15))
for command in ("--help", "list", "validate"):
    show(f"merrules {command}", merrules(command, repeats=15))

with tempfile.TemporaryDirectory() as scratch:
    out = Path(scratch, "out")
    for grid, requests in ((SMALL, 200), (LARGE, 200), (SMALL, 2000), (LARGE, 2000)):
        case = cases.auction(Path(scratch, "auction"), grid, requests=requests)
        show(
            f"auction, {grid}, {requests}",
            merrules("run", "auction", case, "--out", out, repeats=1),
        )
    days = [cases.days(Path(scratch, grid), grid) for grid in (SMALL, LARGE)]
    for model in ("none", "quadratic"):
        options = "--set", f"predispatch.loss_model={model}", "--out", out
        small, large = medians(in_turns([("run", "predispatch", d, *options) for d in days], 3))
        show(f"day, {SMALL}, {model}", small)
        show(f"day, {LARGE}, {model}", large, f"{large.seconds / small.seconds:.1f}x as long")
