"""What a trial changes, one parameter or rule at a time, and rules with only some changes made."""

from collections.abc import Collection, Iterator
from difflib import SequenceMatcher

from attrs import frozen

from merrules.kernel.bundle.parameters import Setting
from merrules.kernel.hooks.model import Rule
from merrules.kernel.rulesets.ruleset import Ruleset, differences

Entry = Setting | tuple[Rule, ...] | None


@frozen
class Change:
    """One change of a trial. `target` is its parameter or hook, and a rule's is `hook/rule`."""

    name: str
    kind: str
    target: str
    before: Entry
    after: Entry


def changes(before: Ruleset, after: Ruleset) -> Iterator[Change]:
    for found in differences(before, after):
        if found.kind == "parameter":
            yield Change(found.name, found.kind, found.name, found.before, found.after)
        else:
            for name, old, new in _stretches(found.name, before, after):
                if name:
                    yield Change(name, found.kind, found.name, old, new)


def blend(before: Ruleset, after: Ruleset, made: Collection[str], held: Collection[str]) -> Ruleset:
    """`before`, with the changes `made` and without those `held` back.

    Any other parameter that only one side has is kept, for the rule that comes or goes with it.
    """
    parameters, hooks = {**after.parameters, **before.parameters}, dict(before.hooks)
    for found in differences(before, after):
        if found.kind == "hook":
            stretches = _stretches(found.name, before, after)
            chosen = (new if name in made else old for name, old, new in stretches)
            hooks[found.name] = tuple(rule for rules in chosen for rule in rules)
        elif found.name in made or found.name in held:
            side = after if found.name in made else before
            del parameters[found.name]
            if found.name in side.parameters:
                parameters[found.name] = side.parameters[found.name]
    return Ruleset(after.bundles, parameters, hooks)


def _stretches(
    hook: str, before: Ruleset, after: Ruleset
) -> Iterator[tuple[str, tuple[Rule, ...], tuple[Rule, ...]]]:
    """A hook's two lists side by side. A stretch that is the same in both has no name."""
    old, new = before.hooks.get(hook, ()), after.hooks.get(hook, ())
    a, b = ([rule.identity for rule in rules] for rules in (old, new))
    reordered = [rule for rule in a if rule in b] != [rule for rule in b if rule in a]
    if reordered or max(len(old), len(new)) == 1:
        yield hook, old, new
        return
    for action, i, j, k, m in SequenceMatcher(None, a, b).get_opcodes():
        if action == "equal":
            yield "", old[i:j], new[k:m]
        elif action == "replace" and j - i == m - k:
            pairs = zip(old[i:j], new[k:m], strict=True)
            yield from ((f"{hook}/{comes.name}", (goes,), (comes,)) for goes, comes in pairs)
        elif action == "replace":
            yield f"{hook}/{'+'.join(rule.name for rule in new[k:m])}", old[i:j], new[k:m]
        else:
            yield from ((f"{hook}/{rule.name}", (rule,), ()) for rule in old[i:j])
            yield from ((f"{hook}/{rule.name}", (), (rule,)) for rule in new[k:m])
