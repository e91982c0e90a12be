"""The changes of a trial that move nothing, and where they would."""

from collections.abc import Iterator, Mapping

import polars as pl

from merrules.kernel.ruleset import Ruleset
from merrules.kernel.text import Notice, tr
from merrules.studies import registry
from merrules.studies.procedure import Procedure


def without_effect(
    procedure: Procedure,
    ruleset: Ruleset,
    differing: pl.DataFrame,
    tables: Mapping[str, pl.DataFrame],
) -> Iterator[Notice]:
    shares = pl.concat([tables["attribution"], tables["impact_attribution"]], how="diagonal")
    moving = set(shares.filter(pl.any_horizontal(pl.col("^change_.*$") != 0))["change"])
    for name in (n for n in differing.filter(kind="data")["change"] if n not in moving):
        yield Notice("no_effect", name, tr("{name} moves no party's money or quantity.", name=name))
    elsewhere: dict[str, list[str]] = {}
    for name, kind in (
        differing.filter(~pl.col("used"))
        .select("change", "kind")
        .unique(maintain_order=True)
        .rows()
    ):
        readers = _readers(
            {name.partition("/")[0]} if kind == "hook" else _hooks_naming(name, ruleset)
        )
        if readers and procedure.name not in readers:
            elsewhere.setdefault(", ".join(readers), []).append(name)
    for procedures, names in elsewhere.items():
        message = tr(
            "{procedure} does not read {names}. To see the effect, run the trial with one of: "
            "{procedures}.",
            procedure=procedure.name,
            names=", ".join(names),
            procedures=procedures,
        )
        yield Notice("read_elsewhere", names[0], message)
    if not (elsewhere or differing["used"].any()):
        yield Notice(
            "no_effect", "", tr("The two sets of rules differ in nothing that this case uses.")
        )


def _readers(hooks: set[str]) -> list[str]:
    return (
        [
            name
            for name in registry.NAMES
            if any(hook.name in hooks for hook in registry.built_in(name).hooks)
        ]
        if hooks
        else []
    )


def _hooks_naming(parameter: str, ruleset: Ruleset) -> set[str]:
    """By the text of their rules, where a name may also be built from its first word."""
    texts = [
        (rule.hook, rule.written or rule.source.path.read_text("utf-8", "replace"))
        for rules in ruleset.hooks.values()
        for rule in rules
    ]
    built = f'f"{parameter.partition(".")[0]}.'
    return {hook for hook, text in texts if parameter in text} or {
        hook for hook, text in texts if built in text
    }
