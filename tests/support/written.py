"""Small cases written by hand, a table to a line: rows are parted by `;`."""

import io

import polars as pl
import pytest

import merrules


def tables(**texts):
    return {
        name: pl.read_csv(
            io.StringIO("\n".join(map(str.strip, text.split(";")))), infer_schema=False
        )
        for name, text in texts.items()
    }


def by(frame, key, column):
    return dict(frame.select(key, column).iter_rows())


def near(expected):
    return pytest.approx(expected, abs=2e-6)


def codes(result):
    return set(result["notices"]["code"])


def refusal(procedure, case, **options):
    with pytest.raises(merrules.InputError) as caught:
        merrules.run(procedure, case, **options)
    return str(caught.value)


def proposal(folder, body, amends, name="TRIED", python=None):
    """A proposal's file. `body` is the YAML below its heading."""
    file = folder / f"{name.lower()}.yaml"
    head = f"format: 1\nid: {name}\ntitle: A test\nstatus: proposal\namends: {amends}\n"
    if python:
        file.with_suffix(".py").write_text(python, "utf-8")
        head += f"python: {file.stem}.py\n"
    file.write_text(head + body, "utf-8")
    return file
