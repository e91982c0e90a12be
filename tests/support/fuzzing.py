"""Feeds damaged files to every reader. Any error but InputError is a fault, and so is a hang.

The tests run a few rounds. For more: python tests/fuzzing.py ROUNDS [FIRST_SEED]
"""

import faulthandler
import io
import random
import re
import sys
import tempfile
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from eor_samples import end, offer, workbook, zipped
from network_samples import matpower, raw, three_windings, two_windings
from table_forms import SPANISH_EXCEL, Form, load, save

import merrules
from merrules.importing.importer import import_files
from merrules.kernel.errors import InputError
from merrules.studies.case.example_cases import example_tables
from merrules.tables.schema import table_schema
from merrules.tables.write.writer import Writer

PIECES = [
    *b", ; \t \n \r \" ' / % [ ] { } : - . 0 -1 2 3 1e999 1e-320".split(b" "),
    *b"nan inf Q \0 \xff \xc3 &a *a null <f/> \xef\xbb\xbf".split(),
    *b"99999999999999999999 1,250 1.250 0,5 $ # ! ... 31/02/2025 \\ud800".split(),
    b" ", b"", b"\n0\n", b"\xff\xfe", "²".encode(), "٣".encode(),
]  # fmt: skip
PROPOSAL = b"""format: 1
id: P
title: {en: A, es: B}
status: proposal
amends: CRIE-46-2015
parameters:
  capacity.transfer_share: {values: [{value: 90%, from: 2025-01-01, clause: '1'}]}
"""
ALIASES = b"""  auction.note: &a
    {type: number, unit: MW, minimum: 0, description: {en: A, es: B}, value: 1e-3}
  auction.other: *a
# A remark, with an accent: \xc3\xb1
"""
KINDS = ("yaml", "csv", "json", "xlsx", "m", "raw", "zip")
_SECONDS = 60


@cache
def samples(kind):
    requests = {"requests": example_tables("auction")["requests"].head(3)}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if kind == "json":
            Writer(folder, "json").append(requests["requests"], table_schema("requests"))
        forms = {
            "csv": [Form(), SPANISH_EXCEL],
            "xlsx": [Form("xlsx", titles=True, dates="midnight")],
        }
        for k, form in enumerate(forms.get(kind, ())):
            save(requests, folder / str(k), form)
        if found := sorted(folder.rglob(f"*.{kind}")):
            return [path.read_bytes() for path in found]
    if kind == "yaml":
        return [PROPOSAL, PROPOSAL + ALIASES]
    if kind == "m":
        return [matpower((1, 2, 0.1, 9, 0, 1), (2, 1, 0.2, 0, 1.1, 1)).encode()]
    if kind == "raw":
        transformers = [two_windings("3, 3, 2", first="1, 220"), three_windings(codes="2, 2, 1")]
        return [raw(revision, transformers=transformers).encode() for revision in (29, 33, 35)]
    ends = [
        end(1, "A", "i", "B", "CF", 5, 1, 5),
        end(2, "B", "r", "A", "CNFFF", 5, 1, 5, type="PMAX"),
    ]
    return [workbook([[0, 1, 5]], [offer(1, "A", "i", 4, 3)], ends)]


def damaged(content, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        spans = [found.span() for found in re.finditer(rb"[\w.]+|\W", content)] or [(0, 0)]
        start, stop = rng.choice(spans)
        far = rng.randrange(len(content) + 1)
        piece = rng.choice([
            rng.choice(PIECES), rng.choice(PIECES), rng.choice(PIECES) + content[start:stop],
            content[slice(*rng.choice(spans))], content[far : far + 80], rng.randbytes(2),
            content[start:stop] * 300,
        ])  # fmt: skip
        content = content[:start] + piece + content[stop:] * (rng.random() > 0.03)
    return content


def damaged_inside(content, rng):
    """A workbook that is still a sound zip, mostly with sound XML."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = rng.choice([name for name in parts if name.startswith("xl/") and "theme" not in name])
    values = list(re.finditer(rb'(?<=")[\w.:]+(?=")|(?<=>)[^<>]+(?=<)', parts[name]))
    if rng.random() < 0.3 or not values:
        parts[name] = damaged(parts[name], rng)
    else:
        start, stop = rng.choice(values).span()
        piece = rng.choice([rng.choice(PIECES), rng.choice(values)[0], b"4000000000"])
        parts[name] = parts[name][:start] + piece + parts[name][stop:]
    return zipped(parts)


def attempt(kind, seed):
    """Whether the damaged file was refused."""
    rng = random.Random(f"{kind}{seed}")
    damage = damaged_inside if kind in ("xlsx", "zip") and seed % 5 else damaged
    return is_refused(kind, damage(rng.choice(samples(kind)), rng))


def is_refused(kind, content):
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        path = Path(folder, f"requests.{kind}")
        path.write_bytes(zipped({"20250415.xlsx": content}) if kind == "zip" else content)
        if kind == "yaml":
            return not merrules.validate(path).is_empty()
        if kind == "zip":
            import_files(path, Path(folder, "case"))
        else:
            load(path, *(["nodes", "branches"] if kind in ("m", "raw") else ["requests"]))
        return False
    return True


if __name__ == "__main__":
    rounds, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    failures = 0
    for kind in KINDS:
        refused = 0
        for seed in range(first, first + rounds):
            faulthandler.dump_traceback_later(_SECONDS, exit=True)
            try:
                refused += attempt(kind, seed)
            except Exception as error:
                failures += 1
                print(f"{kind}, seed {seed}: {error!r:.200}", flush=True)
        print(f"{kind}: {rounds} files, {refused} refused", flush=True)
    sys.exit(failures > 0)
