"""Builds a date's ruleset from a catalogue: amendment, supersession and conflict."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from functools import lru_cache
from itertools import product

from attrs import Factory, define, evolve

from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.model import Bundle, Step
from merrules.kernel.bundle.parameters import Setting, key_of, setting_of, split_key
from merrules.kernel.errors import Fault, InputError, gathering, refuse, suggest
from merrules.kernel.hooks.model import Rule
from merrules.kernel.rulesets.links import find_parameter, find_rule, python_rule
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.text import joined, tr

OVERRIDE = "--set"


def resolve(catalogue: Catalogue, day: date, asked: Sequence[Bundle] = ()) -> Ruleset:
    """The bundles in force on `day`, and those asked for whatever their own dates."""
    if not asked and all(bundle.built_in for bundle in catalogue):
        return _in_force(catalogue, day)
    return combine(catalogue, day, applying(catalogue, day, asked))


@lru_cache(maxsize=32)
def _in_force(catalogue: Catalogue, day: date) -> Ruleset:
    """Cache the rules in force. That is safe only for built-in bundles, which cannot be edited."""
    return combine(catalogue, day, applying(catalogue, day))


def combine(
    catalogue: Catalogue, day: date, bundles: Sequence[Bundle], absent: Sequence[Bundle] = ()
) -> Ruleset:
    """Lay each bundle over those before it, less its changes to any that is `absent` that day."""
    draft = _Draft(catalogue)
    for bundle in bundles:
        missing = [other for other in absent if other.id in bundle.amends]
        idle = {name for other in missing for name in (*other.definitions, *other.hooks)}
        for name in (name for name in bundle.values if name not in idle):
            with gathering(draft.faults):
                draft.set_parameter(bundle, name, bundle.span.nearest(day))
        for name in (name for name in bundle.hooks if name not in idle):
            draft.set_hook(bundle, name)
    refuse(draft.faults)
    draft.add_defaults()
    return Ruleset(tuple(bundles), draft.parameters, draft.hooks)


def override(ruleset: Ruleset, values: Mapping[str, str]) -> Ruleset:
    """A new ruleset with some parameters set by hand."""
    parameters, faults = dict(ruleset.parameters), []
    for given, text in values.items():
        name, key = split_key(given)
        if name not in parameters:
            message = tr("{override}: unknown parameter '{name}'. {hint}").filled(
                override=OVERRIDE, name=name, hint=suggest(name, parameters)
            )
            faults.append(message)
            continue
        parameter, earlier = parameters[name].parameter, parameters[name].value
        try:
            value = parameter.parse(text if key is None else {key: text}, earlier)
            parameters[name] = Setting(parameter, value, OVERRIDE, "", False)
        except ValueError as error:
            faults.append(joined([f"{OVERRIDE} {name}", error], ": "))
    refuse(faults)
    return evolve(ruleset, parameters=parameters)


def applying(
    catalogue: Catalogue, day: date, asked: Sequence[Bundle] = (), waiting: Collection[str] = ()
) -> list[Bundle]:
    """Those in force, those asked for, and the proposals that these build on unless `waiting`."""
    chosen = {bundle for bundle in catalogue if bundle.in_force(day)} | set(asked)
    ancestors = (ancestor for bundle in asked for ancestor in catalogue.ancestors(bundle))
    chosen |= {each for each in ancestors if each.is_proposal and each.id not in waiting}
    return standing(catalogue, chosen)


def standing(catalogue: Catalogue, chosen: Collection[Bundle]) -> list[Bundle]:
    """Drop the superseded bundles, and order the rest so that each follows all that it amends."""
    superseded = {name for bundle in chosen for name in bundle.supersedes}
    return sorted(
        (bundle for bundle in chosen if bundle.id not in superseded),
        key=lambda bundle: (len(catalogue.ancestors(bundle)), bundle.id),
    )


@define
class _Draft:
    catalogue: Catalogue
    parameters: dict[str, Setting] = Factory(dict)
    hooks: dict[str, tuple[Rule, ...]] = Factory(dict)
    setters: dict[tuple[str, str], list[Bundle]] = Factory(dict)
    faults: list[Fault] = Factory(list)

    def claim(self, bundle: Bundle, section: str, name: str) -> None:
        """Note who sets a parameter or a hook, and any conflict with those who did before."""
        setters = self.setters.setdefault((section, name), [])
        ancestors = self.catalogue.ancestors(bundle)
        rivals = [other for other in setters if other not in ancestors]
        setters.append(bundle)
        for earlier in (other for other in rivals if _clash(other, bundle, section, name)):
            old, new = sorted((earlier, bundle), key=lambda b: (not b.built_in, b.is_proposal))
            message = tr(
                "{id} and {other_id} both set {name}, and neither amends the other. If {other_id} "
                "is to give way, add it to `amends`."
            ).filled(id=new.id, other_id=old.id, name=name)
            # A levy or a result column is a hook that stands in a section of its own.
            is_listed = name in new.document.data.get(section, ())
            where = (section, name) if is_listed else new.hooks[name][0].line
            self.faults.append(new.fault(where, message))

    def set_parameter(self, bundle: Bundle, name: str, day: date) -> None:
        parameter = find_parameter(self.catalogue, bundle, name)
        for dated in bundle.values[name]:
            if day in dated.span:
                self.claim(bundle, "parameters", name)
                try:
                    setting = setting_of(parameter, dated, bundle.id, self.parameters.get(name))
                except ValueError as error:
                    raise InputError(
                        bundle.fault(dated.line, joined([name, error], ": "))
                    ) from None
                self.parameters[name] = setting
                return

    def set_hook(self, bundle: Bundle, hook: str) -> None:
        self.claim(bundle, "hooks", hook)
        rules = list(self.hooks.get(hook, ()))
        for step in bundle.hooks[hook]:
            with gathering(self.faults):
                self.edit(rules, bundle, hook, step)
        order = [step for step in bundle.hooks[hook] if step.action == "order"]
        if order and len({step.rule for step in order}) != len(rules):
            names = ", ".join(rule.name for rule in rules)
            message = tr(
                "`order` must name each rule of {hook} once: {names}.", hook=hook, names=names
            )
            self.faults.append(bundle.fault(order[0].line, message))
        self.hooks[hook] = tuple(rules)

    def edit(self, rules: list[Rule], bundle: Bundle, hook: str, step: Step) -> None:
        def position(name: str) -> int:
            for at, rule in enumerate(rules):
                if name in (rule.name, f"{rule.bundle}/{rule.name}"):
                    return at
            hint = suggest(name, (rule.name for rule in rules))
            message = tr("{hook} has no rule '{name}'. {hint}", hook=hook, name=name, hint=hint)
            raise InputError(bundle.fault(step.line, message))

        if step.action == "clear":
            rules.clear()
        elif step.action == "drop":
            del rules[position(step.rule)]
        elif step.action == "order":
            rules.append(rules.pop(position(step.rule)))
        else:
            new = find_rule(self.catalogue, bundle, hook, step)
            at = position(step.target) + step.after if step.target else len(rules)
            displaced = rules.pop(at) if step.action == "replace" else self.cleared(bundle, new)
            if new.takes_previous and not displaced:
                message = tr(
                    "the rule {new} uses `previous`, but displaces no rule of {hook}. Put it "
                    "under `replace`, or do without `previous`."
                ).filled(new=new.name, hook=hook)
                raise InputError(bundle.fault(step.line, message))
            if displaced and (displaced.bundle, displaced.name) == (new.bundle, new.name):
                displaced = displaced.displaced
            new = evolve(new, displaced=displaced if new.takes_previous or new.formulas else None)
            if any((rule.bundle, rule.name) == (new.bundle, new.name) for rule in rules):
                message = tr("{hook} already has the rule '{new}'. Move it with `order`.").filled(
                    hook=hook, new=new.name
                )
                raise InputError(bundle.fault(step.line, message))
            rules.insert(at, evolve(new, clause=new.clause or self.known_clause(new)))

    def cleared(self, bundle: Bundle, new: Rule) -> Rule | None:
        """The rule displaced when a whole hook is set: the only one, or the one of that name."""
        steps, before = bundle.hooks[new.hook], self.hooks.get(new.hook, ())
        if steps[0].action != "clear":
            return None
        if len(before) == 1 and len(steps) == 2:
            return before[0]
        return next((rule for rule in before if rule.name == new.name), None)

    def add_defaults(self) -> None:
        """Give each hook that no bundle sets its default rule, so that older bundles run."""
        chosen = (rule for rules in self.hooks.values() for rule in rules)
        lenders = {rule.bundle for top in chosen for rule in top.stack}
        for found, owner in self.catalogue.defaults.items():
            if found.hook not in self.hooks and owner.id in lenders:
                self.hooks[found.hook] = (python_rule(found, owner, "", owner.id),)

    def known_clause(self, rule: Rule) -> str:
        """The clause that a rule already had. It keeps it when named again without one."""
        held = self.hooks.get(rule.hook, ())
        return next((r.clause for r in held if (r.bundle, r.name) == (rule.bundle, rule.name)), "")


def _clash(one: Bundle, other: Bundle, section: str, name: str) -> bool:
    """Whether two bundles conflict. Both may add rules to a list, or set different keys."""
    if section == "hooks":
        return any(step.action != "add" for each in (one, other) for step in each.hooks[name])
    spellings = [[dated.text for dated in each.values[name]] for each in (one, other)]
    return any(
        not (isinstance(a, Mapping) and isinstance(b, Mapping))
        or bool({*map(key_of, a)} & {*map(key_of, b)})
        for a, b in product(*spellings)
    )
