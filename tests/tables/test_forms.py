"""Every form that people save gives what the clean file gives."""

import random
import re
from datetime import date, timedelta
from functools import cache

import polars as pl
import pytest
from attrs import evolve
from polars.testing import assert_frame_equal
from table_forms import SPANISH_EXCEL, Form, load, random_form, save, single_changes

import merrules
from merrules import procedures
from merrules.bundles import registry
from merrules.kernel.errors import InputError
from merrules.studies.case.example_cases import example_tables
from merrules.tables.formats import csvfile
from merrules.tables.names import column_of, key
from merrules.tables.schema import table_names, table_schema
from merrules.tables.table import dtypes
from merrules.tables.write.writer import FORMATS, Writer, read_back, tidy

ROWS_TRIED = 12


@cache
def distinct_example_tables():
    """The start of each table of each example, once for each set of columns."""
    found = []
    for procedure in procedures.NAMES:
        for name, frame in example_tables(procedure).items():
            if not any((name, frame.columns) == (n, f.columns) for n, f in found):
                found.append((name, frame.head(ROWS_TRIED)))
    return found


def assert_reads_as(frames, folder, form):
    """A refusal is right only if the file has no number that shows its decimal mark."""
    for name, frame in frames.items():
        try:
            tables, notices = load(folder, name)
        except InputError as error:
            causes = [f.message for f in error.faults if "more rows" not in f.message]
            if shows_its_mark(frame) or not all("is ambiguous" in cause for cause in causes):
                raise
            continue
        schema = table_schema(name)
        filled = frame.with_columns(
            pl.col(n).fill_null(c.default) for n in frame.columns
            if (c := schema.columns[n]).default is not None
        )  # fmt: skip
        assert_frame_equal(tables[name].select(frame.columns), filled, rel_tol=1e-14, abs_tol=0)
        assert {notice.code for notice in notices} <= {"implausible", "similar_ids"}


def shows_its_mark(frame):
    numbers = [v for s in frame.select(pl.col(pl.Float64)) for v in s.drop_nulls()]
    return any(not re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", repr(v)) for v in numbers)


@pytest.mark.parametrize(
    ("name", "frame"), distinct_example_tables(), ids=[n for n, _ in distinct_example_tables()]
)
def test_every_table_of_every_example_in_each_form(name, frame, tmp_path):
    tried = set()
    for k, form in enumerate([Form(), *single_changes(), SPANISH_EXCEL]):
        (file,) = save({name: frame}, tmp_path / str(k), form).iterdir()
        if (saved := (file.name, file.read_bytes())) not in tried:
            tried.add(saved)
            assert_reads_as({name: frame}, file.parent, form)


@pytest.mark.parametrize("procedure", procedures.NAMES)
def test_a_whole_example_saved_by_a_spanish_excel_gives_the_same_results(procedure, tmp_path):
    tables = example_tables(procedure)
    clean = merrules.run(procedure, tables)
    other = merrules.run(procedure, save(tables, tmp_path, SPANISH_EXCEL))
    assert list(other) == list(clean)
    for name in clean:
        assert_frame_equal(other[name], clean[name], check_exact=True)


NAMES = [
    "007",
    "1101",
    "1.10",
    "1e3",
    "Cañas",
    'El "Cajón"',
    "a,b",
    "a;b",
    "NA",
    "null",
    "x y",
    "#3",
]


def random_table(schema, rng, names=NAMES):
    def value(column):
        if not column.required and rng.random() < 0.2:
            return None
        if column.choices:
            return rng.choice(list(column.choices))
        day = date(2013, 1, 1) + timedelta(rng.randrange(6000))
        low = max(v for v in (column.minimum, column.above, -1e6) if v is not None)
        high = 10 ** rng.randrange(1, 9) if column.maximum is None else column.maximum
        decimals = rng.choice([0, 2] if column.unit == "USD" else [0, 2, 3, 3, 6])
        number = float(round(rng.uniform(low, high), decimals))
        return {
            "text": rng.choice(names),
            "number": number + (number == column.above),
            "integer": int(number),
            "boolean": rng.random() < 0.5,
            "date": day,
            "month": f"{day:%Y-%m}",
        }[column.type]

    count = 1 if schema.one_row else rng.randrange(1, 7)
    rows = [[value(column) for column in schema.columns.values()] for _ in range(count)]
    frame = pl.DataFrame(rows, dtypes(schema), orient="row")
    defaults = (pl.col(n).fill_null(pl.lit(schema.columns[n].default)) for n in schema.key)
    keyed = frame.with_columns(defaults).cast(dtypes(schema))
    key = (*schema.key, *schema.key_if_given)
    return keyed.unique(key, maintain_order=True) if key else frame


@pytest.mark.parametrize("seed", range(80))
def test_random_tables_in_random_forms(seed, tmp_path):
    rng = random.Random(seed)
    name = rng.choice(table_names())
    frames, form = {name: random_table(table_schema(name), rng)}, random_form(rng)
    assert_reads_as(frames, save(frames, tmp_path, form), form)


@pytest.mark.parametrize("format", FORMATS)
def test_random_results_are_read_back_as_written(format, tmp_path):
    rng, writer, written = random.Random(format), Writer(tmp_path, format), {}
    awkward = [
        *NAMES,
        "1.0",
        "#N/A",
        "=1+1",
        "'=x",
        "'",
        "-1",
        "@a",
        "<b>x</b>",
        "<r>x</r>",
        "two\nlines",
    ]
    for name in rng.sample(table_names(), 12):
        schema = table_schema(name)
        defaults = {n: c.default for n, c in schema.columns.items() if c.default is not None}
        parts = [random_table(schema, rng, awkward) for _ in range(2)]
        parts = [p.with_columns(pl.col(n).fill_null(v) for n, v in defaults.items()) for p in parts]
        written[schema] = [tidy(part, schema) for part in (parts[0].clear(), *parts)]
        for part in written[schema]:
            writer.append(part, schema)
    writer.close()
    for schema, parts in written.items():
        assert_frame_equal(read_back(tmp_path, schema), pl.concat(parts), check_exact=True)


@pytest.mark.parametrize("seed", range(15))
def test_where_the_blocks_of_a_file_fall_changes_nothing(seed, tmp_path, monkeypatch):
    rng, schema = random.Random(seed), table_schema("requests")
    parts = [random_table(schema, rng, [*NAMES, "two\nlines"]) for _ in range(8)]
    frame = pl.concat(parts).with_columns(request=pl.format("R{}", pl.int_range(pl.len())))
    form = random_form(rng)
    form = evolve(form, file="csv", newline="\r\n" if form.newline == "\r" else form.newline)
    monkeypatch.setattr(csvfile, "BLOCK_BYTES", rng.randrange(1200, 2000))
    frames = {"requests": frame}
    assert_reads_as(frames, save(frames, tmp_path, form), form)


def test_no_two_columns_of_a_table_share_a_spelling():
    for schema in map(table_schema, table_names()):
        for column in schema.columns.values():
            for name in (column.name, *column.spanish):
                assert column_of(name, schema) == column.name, (schema.name, name)
            spelled = [(key(s), c) for c, others in column.choices.items() for s in (c, *others)]
            assert len(dict(spelled)) == len(set(spelled)), (schema.name, column.name)


@pytest.mark.parametrize("procedure", procedures.NAMES)
def test_no_two_tables_of_a_procedure_share_a_spelling(procedure):
    taken = registry.built_in(procedure)
    names = {
        (key(n), s.name) for s in (*taken.inputs, *taken.optional) for n in (s.name, *s.spanish)
    }
    assert len(dict(names)) == len(names)
