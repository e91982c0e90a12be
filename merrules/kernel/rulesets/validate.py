"""Every fault of a bundle, alone and among the others. Runs none of its Python."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations

from merrules.kernel.bundle import code
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.levy import LEVIES
from merrules.kernel.bundle.model import RESULTS, Bundle
from merrules.kernel.bundle.parameters import DatedValue, Parameter, Value
from merrules.kernel.dates import merge
from merrules.kernel.errors import Fault, gathering, suggest
from merrules.kernel.hooks.model import ALWAYS_OFFERED, Hook
from merrules.kernel.rulesets.links import find_parameter, find_rule
from merrules.kernel.rulesets.resolve import applying, resolve
from merrules.kernel.text import joined, tr

Specifications = Mapping[str, Hook[..., object] | code.Declaration]


def check(
    catalogue: Catalogue, bundles: Iterable[Bundle], hooks: Iterable[Hook[..., object]]
) -> list[Fault]:
    """The faults that each bundle has on any date. `hooks` are those of the built-in procedures."""
    faults: list[Fault] = []
    known: dict[str, Hook[..., object] | code.Declaration] = {hook.name: hook for hook in hooks}
    for bundle in catalogue:
        if bundle.procedures:
            with gathering(faults):
                known |= {d.hook: d for d in code.declarations(bundle) if d.marker == "hook"}
    for bundle in bundles:
        faults += [*bundle.faults, *_lineage(catalogue, bundle)]
        for name in bundle.values:
            with gathering(faults):
                faults += _dates(bundle, name)
                faults += _values(catalogue, bundle, name)
        with gathering(faults):
            faults += _code(bundle, known)
        for name in (name for name in bundle.hooks if not name.startswith((RESULTS, LEVIES))):
            faults += _hook(catalogue, bundle, name, known)
    return list(dict.fromkeys(faults))


def check_together(catalogue: Catalogue, proposals: Iterable[Bundle]) -> list[Fault]:
    """Conflicts on every date: among the bundles in force, and with each proposal in turn."""
    faults: list[Fault] = []
    for asked in [[], *([proposal] for proposal in proposals)]:
        for day in catalogue.turning_points():
            applied = applying(catalogue, day, asked)
            present = {bundle.id for bundle in applied}
            # A proposal that it builds on has nothing to amend either, before its own base applies.
            if all(present.issuperset(each.amends) for each in applied if each.is_proposal):
                with gathering(faults):
                    resolve(catalogue, day, asked)
    return list(dict.fromkeys(faults))


def _lineage(catalogue: Catalogue, bundle: Bundle) -> Iterator[Fault]:
    for key, names in (("amends", bundle.amends), ("supersedes", bundle.supersedes)):
        for name in names:
            parent = catalogue.bundles.get(name)
            if parent is None:
                hint = suggest(name, set(catalogue.bundles) - {bundle.id})
                yield bundle.fault(
                    (key,),
                    tr("{key} the unknown bundle '{name}'. {hint}", key=key, name=name, hint=hint),
                )
            elif bundle in catalogue.ancestors(parent):
                message = tr(
                    "a cycle: {id} {key} {name}, which leads back to it. Cut a link."
                ).filled(id=bundle.id, key=key, name=name)
                yield bundle.fault((key,), message)


def _dates(bundle: Bundle, name: str) -> Iterator[Fault]:
    values = bundle.values[name]
    for one, other in combinations(values, 2):
        if one.span.overlaps(other.span):
            message = tr(
                "{name}: the dates of this value ({span}) overlap those on line {line} "
                "({other_span}). Both ends are inclusive."
            ).filled(name=name, span=other.span, line=one.line, other_span=one.span)
            yield bundle.fault(other.line, message)
    covered = merge(value.span for value in values)
    whole = any(bundle.span.first in span and bundle.span.last in span for span in covered)
    if name in bundle.definitions and not whole:
        message = tr(
            "{name} has values only {covered}, but the bundle applies {span}. Give it a value for "
            "every date."
        ).filled(name=name, covered=", ".join(map(str, covered)), span=bundle.span)
        yield bundle.fault(("parameters", name), message)


def _values(catalogue: Catalogue, bundle: Bundle, name: str) -> Iterator[Fault]:
    parameter = find_parameter(catalogue, bundle, name)
    for dated in bundle.values[name]:
        try:
            value = parameter.parse(dated.text)
        except ValueError as error:
            yield bundle.fault(dated.line, joined([name, error], ": "))
        else:
            yield from _range(bundle, parameter, dated, value)
        if not bundle.is_proposal and not dated.clause:
            yield bundle.fault(
                dated.line, tr("{name}: the value cites no clause. Add `clause`.", name=name)
            )


def _range(
    bundle: Bundle, parameter: Parameter, dated: DatedValue, value: Value
) -> Iterator[Fault]:
    try:
        ends = parameter.ends(dated.plausible)
    except ValueError as error:
        yield bundle.fault(dated.range_line, joined([f"{parameter.name} > plausible", error], ": "))
        return
    if ends and isinstance(value, int | float) and not ends[0] <= value <= ends[1]:
        message = tr(
            "{name}: the value {value:g} is outside its own plausible range, {low:g} to {high:g}. "
            "Widen the range."
        ).filled(name=parameter.name, value=value, low=ends[0], high=ends[1])
        yield bundle.fault(dated.range_line, message)


def _code(bundle: Bundle, known: Specifications) -> Iterator[Fault]:
    for found in code.declarations(bundle):
        if found.hook not in known:
            message = tr(
                "unknown hook '{hook}'. {hint}", hook=found.hook, hint=suggest(found.hook, known)
            )
            yield Fault(message, str(found.source.path), found.line)
            continue
        offered = (*known[found.hook].arguments, *ALWAYS_OFFERED)
        for name in found.arguments:
            if name not in offered:
                message = tr(
                    "the rule {function} takes '{name}', which {hook} does not give. {hint}"
                ).filled(
                    function=found.function, name=name, hook=found.hook, hint=suggest(name, offered)
                )
                yield Fault(message, str(found.source.path), found.line)


def _hook(catalogue: Catalogue, bundle: Bundle, name: str, known: Specifications) -> list[Fault]:
    if name not in known:
        message = tr("unknown hook '{name}'. {hint}", name=name, hint=suggest(name, known))
        return [bundle.fault(("hooks", name), message)]
    faults: list[Fault] = []
    actions = [step.action for step in bundle.hooks[name]]
    count = ("clear" not in actions) + actions.count("add") - actions.count("drop")
    if count != 1 and not known[name].many and not (count == 0 and known[name].optional):
        message = tr(
            "{name} takes exactly one rule. Name it as `{name}: {{rule: NAME}}`.", name=name
        )
        faults.append(bundle.fault(("hooks", name), message))
    for step in bundle.hooks[name]:
        if step.formulas and known[name].many and step.action == "add" and not step.rule:
            message = tr(
                "{name} takes a list. Write `add: {{rule: NAME, formula: ...}}` under it.",
                name=name,
            )
            faults.append(bundle.fault(step.line, message))
        if step.action in ("add", "replace"):
            with gathering(faults):
                find_rule(catalogue, bundle, name, step)
    return faults
