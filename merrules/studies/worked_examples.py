"""Runs the worked examples that bundles carry, and says what differs from what they expect."""

import csv
import io
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import polars as pl
from attrs import frozen

from merrules.bundles.choose import Paths, choose
from merrules.bundles.loading import read_yaml
from merrules.kernel.bundle import schema, yamlfile
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.bundle.yamlfile import Document
from merrules.kernel.errors import InputError, refuse, suggest
from merrules.kernel.text import Text, joined, tr
from merrules.studies.folder.result import Result
from merrules.studies.run import run

TOLERANCE = 0.005


@frozen
class Outcome:
    bundle: str
    example: str
    run: int
    faults: tuple[Text, ...]


def run_examples(references: Sequence[str | Path], folders: Paths = ()) -> Iterator[Outcome]:
    selection = choose(asked=references, folders=folders)
    for bundle in selection.asked or selection.catalogue:
        files = sorted(bundle.path.with_name("examples").glob("*.yaml"))
        if not files and references:
            raise InputError(
                tr("{id} carries no examples. Put them in examples/ beside it.", id=bundle.id)
            )
        for file in files:
            try:
                document = read_yaml(file)
                refuse(document.faults + [f for _, f in schema.violations(document, "example")])
            except InputError as error:
                yield Outcome(bundle.id, file.name, 0, tuple(fault.whole for fault in error.faults))
                continue
            for index in range(len(document.data["runs"])):
                faults = tuple(_check_run(bundle, document, index, folders))
                yield Outcome(bundle.id, file.name, index + 1, faults)


def _check_run(bundle: Bundle, document: Document, index: int, folders: Paths) -> Iterator[Text]:
    entry = document.data["runs"][index]
    try:
        result = _run(bundle, document, index, folders)
    except InputError as error:
        if "refused" not in entry:
            yield tr("it was refused: {error}", error=error)
        for word in entry.get("refused", ()):
            if word not in str(error):
                yield tr("the refusal lacks '{word}': {error}", word=word, error=error)
        return
    if "refused" in entry:
        yield tr("it ran, but should have been refused.")
    for name, expected in entry.get("expect", {}).items():
        if name in result:
            yield from _compare(name, result[name], expected, entry.get("tolerance", TOLERANCE))
        else:
            yield tr("there is no result '{name}'. {hint}", name=name, hint=suggest(name, result))
    for code in entry.get("notices", ()):
        if code not in result["notices"]["code"]:
            yield tr("the notice {code} was not given.", code=code)


def _run(bundle: Bundle, document: Document, index: int, folders: Paths) -> Result:
    entry = document.data["runs"][index]
    asked: list[str | Path] = list(entry.get("with", ()))
    if bundle.is_proposal or not bundle.built_in:
        asked.append(bundle.path)
    values = {name: document.text("runs", index, "set", name) for name in entry.get("set", {})}
    selection = choose(entry.get("on"), asked, values, folders)
    with tempfile.TemporaryDirectory() as folder:
        for name, text in (document.data["input"] | entry.get("replace", {})).items():
            Path(folder, f"{name}.csv").write_text(text, "utf-8")
        return run(document.data["procedure"], folder, selection)


def _compare(name: str, found: pl.DataFrame, expected: str, tolerance: float) -> Iterator[Text]:
    """Each expected row must match exactly one row. A blank cell is not compared."""
    wanted = list(csv.DictReader(io.StringIO(expected), restval="", restkey="(extra cells)"))
    columns = dict.fromkeys(column for row in wanted for column in row)
    if unknown := [column for column in columns if column not in found.columns]:
        yield tr("{name} has no column '{unknown}'. {hint}").filled(
            name=name, unknown=unknown[0], hint=suggest(unknown[0], found.columns)
        )
        return
    if not wanted and len(found):
        yield tr("{name} has {count} rows, and none was expected.", name=name, count=len(found))
    rows = found.to_dicts()
    for want in wanted:
        cells = {column: text for column, text in want.items() if text}
        misses = [
            [column for column in cells if not _agrees(row[column], cells[column], tolerance)]
            for row in rows
        ]
        if (matches := misses.count([])) > 1 or not rows:
            yield tr("{name} has {matches} rows like {cells}. It must have one.").filled(
                name=name, matches=matches, cells=cells
            )
        elif not matches:
            # The nearest row is the one that agrees on most of the leading columns.
            at = min(range(len(rows)), key=lambda k: [column in misses[k] for column in cells])
            got = joined(
                tr("{column} is {rows}", column=column, rows=rows[at][column])
                for column in misses[at]
            )
            yield tr("{name}: expected {cells}, but {got}.", name=name, cells=cells, got=got)


def _agrees(value: Any, text: str, tolerance: float) -> bool:
    if isinstance(value, bool):
        return text == ("yes" if value else "no")
    if isinstance(value, int | float):
        number = yamlfile.number(text)
        return number is not None and abs(value - number) <= tolerance + 1e-9
    return str(value) == text
