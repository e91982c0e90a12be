"""Twenty days of the small example's market on one worker, beside version 1.1.0.

It takes that version from this clone's git history. The two must give the same prices.
"""

import compileall
import io
import subprocess
import sys
import tarfile
import tempfile
from datetime import timedelta
from pathlib import Path

import polars as pl
from measure import MERRULES, in_turns, medians, show

EARLIER, DAYS = "7b71fd6", 20
_START = "import sys; sys.path.insert(0, sys.argv.pop(1)); from merrules.cli import main; main()"


def earlier_release(folder):
    """The command of that release, laid out as its wheel would be."""
    archive = subprocess.check_output(["git", "archive", EARLIER], cwd=Path(__file__).parents[2])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    for name in ("plugins", "regulations", "schemas"):
        (folder / name).rename(folder / "merrules" / name)
    compileall.compile_dir(folder / "merrules", quiet=1)
    return sys.executable, "-c", _START, folder


def repeated_example(folder):
    subprocess.run([*MERRULES, "example", "market", folder], check=True, capture_output=True)
    for file in (folder / f"{name}.csv" for name in ("offers", "contracts", "national")):
        rows = pl.read_csv(file, try_parse_dates=True)
        days = (rows.with_columns(pl.col("date") + timedelta(day)) for day in range(DAYS))
        pl.concat(days).write_csv(file)
    return folder


with tempfile.TemporaryDirectory() as scratch:
    run = "run", "market", repeated_example(Path(scratch, "case")), "--workers", 1, "--out"
    outs = Path(scratch, "now"), Path(scratch, "then")
    commands = [(*run, outs[0]), (*earlier_release(Path(scratch, "earlier")), *run, outs[1])]
    now, then = medians(in_turns(commands, 2))
    show("version 1.1.0", then)
    show("this version", now, f"{then.seconds / now.seconds:.2f}x as fast")
    ours, theirs = (pl.read_csv(out / "predispatch" / "prices.csv")["price"] for out in outs)
    print(f"  {len(ours)} prices differ by at most {(gap := (ours - theirs).abs().max()):.1e}")
    if gap > 2e-6:
        sys.exit("The results differ.")
