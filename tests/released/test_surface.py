"""The public surface, a line for each promise. Lines may be added to surface.txt, never removed.

After a deliberate addition: PYTHONPATH=tests/support python tests/released/test_surface.py
"""

import inspect
from pathlib import Path

import click
from reference import arguments, is_own_class, members

import merrules
from merrules import api
from merrules.bundles import registry
from merrules.bundles.discovery import built_in
from merrules.cli import main
from merrules.kernel.bundle import code
from merrules.tables.schema import table_names, table_schema

PINNED = Path(__file__).with_name("surface.txt")


def names(module):
    for name in module.__all__:
        thing, whole = getattr(module, name), f"{module.__name__}.{name}"
        yield f"{whole}({arguments(thing)})" if inspect.isfunction(thing) else whole
        if is_own_class(thing):
            yield from (f"{whole}.{member}" for member in members(thing))


def surface():
    yield from names(merrules)
    yield from names(api)
    for name, command in main.commands.items():
        taken = [p.name.upper() for p in command.params if isinstance(p, click.Argument)]
        yield " ".join(["command", name, *taken])
        options = (p for p in command.params if isinstance(p, click.Option))
        yield from (f"option {name} {flag}" for option in options for flag in option.opts)
    for hook in registry.all_hooks():
        yield f"hook {hook.name}({', '.join(hook.arguments)}){' many' * hook.many}"
    for bundle in built_in():
        yield from (f"parameter {bundle.id} {name}" for name in bundle.definitions)
        yield from (f"rule {bundle.id}/{d.function} {d.hook}" for d in code.declarations(bundle))
    for name in table_names():
        yield f"table {name}: {' '.join(table_schema(name).columns)}"


def extends(line, pinned):
    """Whether a line only adds columns, or optional arguments after the pinned ones."""
    if line.startswith("table "):
        return line.split()[:2] == pinned.split()[:2] and set(pinned.split()) <= set(line.split())
    added = line.removeprefix(pinned.removesuffix(")")).removesuffix(")").split(",")
    optional = all(word.strip() in ("", "*") or word.endswith("=") for word in added)
    optional |= line.startswith("hook ") and line.endswith(")")  # A rule takes those that it names.
    return pinned.endswith(")") and line.startswith(pinned[:-1]) and optional


def test_the_public_surface_is_the_pinned_one():
    pinned, present = set(PINNED.read_text("utf-8").splitlines()), set(surface())
    broken = [old for old in pinned - present if not any(extends(new, old) for new in present)]
    assert sorted(broken) == [], "A program written against a release would break."
    assert sorted(present - pinned) == [], "If these are meant to be public, pin them."


if __name__ == "__main__":
    known = PINNED.read_text("utf-8")
    new = sorted(set(surface()) - set(known.splitlines()))
    PINNED.write_text(known + "".join(f"{line}\n" for line in new), "utf-8")
