"""Procedures answer to their Spanish names, in any language."""

from collections.abc import Mapping
from typing import Any

from merrules.kernel.text import tr
from merrules.procedures import NAMES

SPANISH = {name: tr(name).es for name in NAMES}


def named(given: Mapping[str, Any], folders: tuple[str, ...]) -> str:
    """The procedure that a command's values ask for. A bundle's own keeps its name."""
    from merrules.tables.names import key

    name: str = given["procedure"]
    meant = [own for own, spanish in SPANISH.items() if key(spanish) == key(name)]
    if not meant:
        return name
    from merrules.bundles.choose import choose

    catalogue = choose(asked=given.get("with_", ()), folders=folders).catalogue
    return name if any(name in bundle.procedures for bundle in catalogue) else meant[0]
