"""A catalogue: the set of bundles from which the rules of a date are chosen."""

import os
from collections.abc import Iterator, Mapping
from datetime import date
from functools import cached_property
from types import MappingProxyType

from attrs import field, frozen

from merrules.kernel.bundle import code
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.errors import InputError
from merrules.kernel.text import tr


def _read_only(bundles: Mapping[str, Bundle]) -> Mapping[str, Bundle]:
    return MappingProxyType(dict(bundles))


@frozen(eq=False)
class Catalogue:
    bundles: Mapping[str, Bundle] = field(converter=_read_only, factory=dict)

    def __iter__(self) -> Iterator[Bundle]:
        return iter(sorted(self.bundles.values(), key=lambda b: (b.span.first, b.id)))

    def add(self, bundle: Bundle) -> "Catalogue":
        other = self.bundles.get(bundle.id)
        if other is None:
            return Catalogue({**self.bundles, bundle.id: bundle})
        if os.path.realpath(other.path) == os.path.realpath(bundle.path):
            return self
        message = tr("the id {id} is taken by {path}. Give this bundle its own.").filled(
            id=bundle.id, path=other.path
        )
        raise InputError(bundle.fault(("id",), message))

    def ancestors(self, bundle: Bundle) -> list[Bundle]:
        """What a bundle amends or supersedes, nearest first. In a cycle it is its own ancestor."""
        found: list[Bundle] = []
        names = list(bundle.parents)
        for name in names:
            if (parent := self.bundles.get(name)) and parent not in found:
                found.append(parent)
                names.extend(parent.parents)
        return found

    @cached_property
    def defaults(self) -> dict[code.Declaration, Bundle]:
        """The rules that serve a hook which no bundle sets, each with its bundle."""
        return {found: bundle for bundle in self for found in code.defaults(bundle)}

    def turning_points(self) -> list[date]:
        """Every day on which the rules may change."""
        spans = [bundle.span for bundle in self]
        spans += [v.span for bundle in self for values in bundle.values.values() for v in values]
        return sorted({date.min}.union(*(span.edges() for span in spans)))
