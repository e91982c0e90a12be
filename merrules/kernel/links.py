"""What a bundle's names refer to: the definition of a parameter, the code of a rule."""

from merrules.kernel import code
from merrules.kernel.bundle import Bundle, Step
from merrules.kernel.catalogue import Catalogue
from merrules.kernel.errors import InputError, suggest
from merrules.kernel.hooks import Rule
from merrules.kernel.parameters import Parameter


def find_parameter(catalogue: Catalogue, bundle: Bundle, name: str) -> Parameter:
    lineage = [bundle, *catalogue.ancestors(bundle)]
    for relative in lineage:
        if name in relative.definitions:
            return relative.definitions[name]
    if owner := next((other for other in catalogue if name in other.definitions), None):
        hint = f"It belongs to {owner.id}: add that to `amends`."
    else:
        hint = suggest(name, (known for relative in lineage for known in relative.definitions))
        hint += " A new parameter needs a `type` and a `description`."
    raise InputError(bundle.fault(("parameters", name), f"unknown parameter '{name}'. {hint}"))


def find_rule(catalogue: Catalogue, bundle: Bundle, hook: str, step: Step) -> Rule:
    """`BUNDLE/name` is that bundle's rule; a bare name is this one's, or its nearest ancestor's."""
    owner, _, name = step.rule.rpartition("/")
    if owner and owner not in catalogue.bundles:
        message = f"unknown bundle '{owner}'. {suggest(owner, catalogue.bundles)}"
        raise InputError(bundle.fault(step.line, message))
    lineage = [catalogue.bundles[owner]] if owner else [bundle, *catalogue.ancestors(bundle)]
    for relative in lineage:
        for found in code.declarations(relative, name):
            if (found.marker, found.function, found.hook) == ("rule", name, hook):
                return Rule(hook, name, relative.id, step.clause, bundle.id, found.source)
    offered = [
        found.function if other in lineage and not owner else f"{other.id}/{found.function}"
        for other in catalogue
        for found in code.declarations(other)
        if (found.marker, found.hook) == ("rule", hook)
    ]
    message = f"unknown rule '{step.rule}' for the hook {hook}. {suggest(step.rule, offered)}"
    raise InputError(bundle.fault(step.line, message))
