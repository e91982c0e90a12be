"""The faults of a bundle's levies, found with no case at hand."""

from collections.abc import Iterator

from merrules.bundles import declared, registry
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.levy import DROP, SHARE, USD, Levy
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.errors import Fault, gathering, suggest
from merrules.kernel.text import tr


def faults(catalogue: Catalogue, bundle: Bundle, run_python: bool = False) -> list[Fault]:
    """The tables of a bundle's own procedure are known only with `run_python`, or in a run."""
    found = list(_of_drops(catalogue, bundle))
    brought = [name for each in (bundle, *catalogue.ancestors(bundle)) for name in each.procedures]
    for name, levy in bundle.levies.items():
        from merrules.bundles.levies import homes, sources  # They load the numerical libraries.

        found += (of_sides := list(_of_sides(bundle, name, levy)))
        if not of_sides and (run_python or not brought):
            with gathering(found):
                procedures = (registry.find(each, catalogue) for each in brought if run_python)
                own = {n: s for each in procedures for n, s in homes.own_tables(each).items()}
                sources.sources_of(bundle, name, declared.in_reach(catalogue, [bundle]), own)
    return found


def _of_drops(catalogue: Catalogue, bundle: Bundle) -> Iterator[Fault]:
    known = {name for ancestor in catalogue.ancestors(bundle) for name in ancestor.levies}
    for name, entry in bundle.document.data.get("levies", {}).items():
        if entry == DROP and name not in known:
            owner = next((other for other in catalogue if name in other.levies), None)
            hint = (
                tr("It belongs to {id}: add that to `amends`.", id=owner.id)
                if owner
                else suggest(name, known)
            )
            message = tr("there is no levy '{name}' to drop. {hint}", name=name, hint=hint)
            yield bundle.fault(("levies", name), message)


def _of_sides(bundle: Bundle, name: str, levy: Levy) -> Iterator[Fault]:
    """Exactly one side says how much, and the other is a named party or has shares."""
    where = "levies", name
    for side in (side for side in levy.sides if side.table):
        if bool(side.usd) == bool(side.share):
            message = tr(
                "the levy {name} needs one of `usd` and `share` under `{side}`: `usd` if that "
                "side says how much, or `share` if it shares the other side's sum."
            ).filled(name=name, side=side.name)
            yield bundle.fault((*where, side.name), message)
            return
    if levy.other.usd:
        message = tr(
            "both sides of the levy {name} give `usd`, and their sums could differ. Keep it on "
            "one side. Give the other a `share`, or make it one named party.",
            name=name,
        )
        yield bundle.fault((*where, levy.other.name, USD), message)
    elif not levy.stated.usd:
        message = tr(
            "neither side of the levy {name} says how much. Give one of them a `table`, a `party` "
            "and `usd`.",
            name=name,
        )
        yield bundle.fault((*where, levy.stated.name, SHARE), message)
