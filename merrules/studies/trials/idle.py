"""Warns when a change has no effect, and names the procedures that do use it."""

from collections.abc import Iterable, Iterator, Mapping

import polars as pl

from merrules.bundles import registry
from merrules.bundles.procedure import Procedure
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.text import LANGUAGES, Notice, Text, joined, tr
from merrules.studies.trials.attribution import TOGETHER


def without_effect(
    procedure: Procedure,
    ruleset: Ruleset,
    differing: pl.DataFrame,
    tables: Mapping[str, pl.DataFrame],
) -> Iterator[Notice]:
    """Notices for the changes in `differing` that have no share in the attributions in `tables`."""
    shares = pl.concat([tables["attribution"], tables["impact_attribution"]], how="diagonal")
    moving = set(shares.filter(pl.any_horizontal(pl.col("^change_.*$") != 0))["change"])
    for name in differing.filter(kind="data")["change"]:
        if name not in moving and TOGETHER not in moving:
            message = tr("{name} moves no party's money or quantity.", name=name)
            yield Notice("no_effect", name, message)
    yield from unused(procedure, ruleset, differing)


def unused(procedure: Procedure, ruleset: Ruleset, differing: pl.DataFrame) -> Iterator[Notice]:
    """Notices for the changes to the rules that the case never asked for."""
    elsewhere = _read_elsewhere(procedure, ruleset, differing.filter(used=False))
    titles = {placed.hook.name: placed.title for placed in procedure.levies}
    for readers, names in elsewhere.items():
        message = tr(
            "{procedure} does not use {names}. To see the effect, run the trial with one of: "
            "{procedures}.",
            procedure=_quoted([procedure.title]),
            names=_quoted(titles.get(name) or _in_words(name, ruleset) for name in names),
            procedures=joined(map(_titled, readers)),
        )
        yield Notice("read_elsewhere", names[0], message)
    if not (elsewhere or differing["used"].any()):
        message = tr("The two sets of rules differ in nothing that this case uses.")
        yield Notice("no_effect", "", message)


def _in_words(change: str, ruleset: Ruleset) -> Text:
    if not (setting := ruleset.parameters.get(change)) or not setting.parameter.description.en:
        return Text(change)
    return Text(*(setting.parameter.description.say(lang).partition(". ")[0] for lang in LANGUAGES))


def _titled(name: str) -> Text:
    if name not in registry.NAMES:
        return Text(name)
    return Text("{title} ({name})").filled(title=registry.built_in(name).title, name=name)


def _quoted(texts: Iterable[Text]) -> Text:
    return joined(Text("“{text}”").filled(text=text) for text in texts)


def _read_elsewhere(
    procedure: Procedure, ruleset: Ruleset, unused: pl.DataFrame
) -> dict[tuple[str, ...], list[str]]:
    """The changes that only other procedures read, under the names of those procedures."""
    elsewhere: dict[tuple[str, ...], list[str]] = {}
    for name, kind in unused.select("change", "kind").unique(maintain_order=True).rows():
        hooks = {name, name.partition("/")[0]} if kind == "hook" else _hooks_naming(name, ruleset)
        readers = [each for each in registry.NAMES if hooks and _asks_any(each, hooks)]
        levies = (placed for placed in procedure.levies if placed.hook.name in hooks)
        readers += [each for placed in levies for each in placed.remedies if each not in readers]
        if readers and procedure.name not in readers:
            elsewhere.setdefault(tuple(readers), []).append(name)
    return elsewhere


def _asks_any(procedure: str, hooks: set[str]) -> bool:
    return any(hook.name in hooks for hook in registry.built_in(procedure).hooks)


def _hooks_naming(parameter: str, ruleset: Ruleset) -> set[str]:
    """The hooks that read a parameter, to judge by the text of their rules."""
    texts = [
        (rule.hook, rule.written or rule.source.path.read_text("utf-8", "replace"))
        for rules in ruleset.hooks.values()
        for rule in rules
    ]
    if naming := {hook for hook, text in texts if parameter in text}:
        return naming
    # A rule may build the name from its first word, in an f-string.
    first_word = parameter.partition(".")[0]
    return {hook for hook, text in texts if f'f"{first_word}.' in text}
