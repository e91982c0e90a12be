"""Procedures answer to their Spanish names, in any language."""

import unicodedata
from collections.abc import Mapping
from typing import Any

from merrules.kernel.text import tr
from merrules.procedures import NAMES

SPANISH = {name: tr(name).es for name in NAMES}


def named(given: Mapping[str, Any], folders: tuple[str, ...]) -> str:
    """The procedure that a command's values ask for. A bundle's own keeps its name."""
    name: str = given["procedure"]
    meant = [own for own, spanish in SPANISH.items() if _plain(spanish) == _plain(name)]
    if not meant:
        return name
    from merrules.bundles.choose import choose

    catalogue = choose(asked=given.get("with_", ()), folders=folders).catalogue
    return name if any(name in bundle.procedures for bundle in catalogue) else meant[0]


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFD", name.lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
