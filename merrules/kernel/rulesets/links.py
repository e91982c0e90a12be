"""What a bundle's names refer to: the definition of a parameter, the code of a rule."""

from attrs import evolve

from merrules.kernel.bundle import code
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.model import Bundle, Step
from merrules.kernel.bundle.parameters import Parameter
from merrules.kernel.errors import InputError, suggest
from merrules.kernel.hooks.model import PREVIOUS, Rule
from merrules.kernel.text import tr


def find_parameter(catalogue: Catalogue, bundle: Bundle, name: str) -> Parameter:
    lineage = [bundle, *catalogue.ancestors(bundle)]
    for relative in lineage:
        if name in relative.definitions:
            return relative.definitions[name]
    if owner := next((other for other in catalogue if name in other.definitions), None):
        hint = tr("It belongs to {id}: add that to `amends`.", id=owner.id)
    else:
        hint = suggest(name, (known for relative in lineage for known in relative.definitions))
        hint += tr(" A new parameter needs a `type` and a `description`.")
    message = tr("unknown parameter '{name}'. {hint}", name=name, hint=hint)
    raise InputError(bundle.fault(("parameters", name), message))


def find_rule(catalogue: Catalogue, bundle: Bundle, hook: str, step: Step) -> Rule:
    """`BUNDLE/name` is that bundle's rule; a bare name is this one's, or its nearest ancestor's."""
    if step.formulas:
        return _formula_rule(bundle, hook, step)
    owner, _, name = step.rule.rpartition("/")
    if owner and owner not in catalogue.bundles:
        message = tr(
            "unknown bundle '{owner}'. {hint}", owner=owner, hint=suggest(owner, catalogue.bundles)
        )
        raise InputError(bundle.fault(step.line, message))
    lineage = [catalogue.bundles[owner]] if owner else [bundle, *catalogue.ancestors(bundle)]
    for relative in lineage:
        for found in code.declarations(relative, name):
            if (found.marker, found.function, found.hook) == ("rule", name, hook):
                return python_rule(found, relative, step.clause, bundle.id)
    offered = [
        found.function if other in lineage and not owner else f"{other.id}/{found.function}"
        for other in catalogue
        for found in code.declarations(other)
        if (found.marker, found.hook) == ("rule", hook)
    ]
    message = tr("unknown rule '{rule}' for the hook {hook}. {hint}").filled(
        rule=step.rule, hook=hook, hint=suggest(step.rule, offered)
    )
    raise InputError(bundle.fault(step.line, message))


def python_rule(found: code.Declaration, owner: Bundle, clause: str, chosen_by: str) -> Rule:
    source = evolve(found.source, line=found.line)
    is_ours = found.source.module.startswith("merrules.plugins.")
    rule = Rule(found.hook, found.function, owner.id, clause, chosen_by, source, is_ours)
    return evolve(rule, takes_previous=PREVIOUS in found.arguments)


def _formula_rule(bundle: Bundle, hook: str, step: Step) -> Rule:
    """Make a rule of a formula. Unnamed, it takes the name of the rule replaced, or its hook's."""
    from merrules.kernel.formulas.syntax import FormulaError, names_in, parse

    names: set[str] = set()
    for key, text in step.formulas:
        try:
            names |= {each.name for each in names_in(parse(text))}
        except FormulaError as error:
            where = (*step.key, *key.split("."))
            raise InputError(bundle.fault(where, error.within(text))) from None
    name = step.rule or (step.target.rpartition("/")[2] if step.action == "replace" else hook)
    source = code.Source(bundle.path, line=step.line)
    says = step.levy.description if step.levy else step.says or bundle.title
    rule = Rule(hook, name, bundle.id, step.clause, bundle.id, source, says=says)
    if step.levy:
        return evolve(rule, formulas=step.formulas, levy=step.levy)
    return evolve(
        rule, formulas=step.formulas, for_each=step.for_each, takes_previous=PREVIOUS in names
    )
