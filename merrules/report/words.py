"""Numbers and the market's terms, as people read them.

Both languages write 1,234.56, as the regulations and EOR's own documents do.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from attrs import frozen

from merrules.kernel.errors import InputError, suggest
from merrules.kernel.parameters import Value, spell
from merrules.kernel.resolve import OVERRIDE
from merrules.kernel.text import LANGUAGES, Text

# Causes of cuts and reasons for rejection. One that a proposal brings is shown by its own name.
_TERMS = {
    "connectivity": Text("no electrical connection", "falta de conectividad eléctrica"),
    "generation": Text("lack of generation", "falta de generación disponible"),
    "firm_priority": Text("priority of firm contracts", "prioridad de los Contratos Firmes"),
    "firm_right": Text("lack of a firm right", "falta de Derecho Firme"),
    "transmission": Text("transmission limits", "restricciones de transmisión"),
    "optimisation": Text("the optimisation", "desatención en la optimización"),
    "guarantee": Text("insufficient guarantee", "garantía insuficiente"),
    "late": Text("late filing", "presentación fuera de plazo"),
    "not_allowed": Text("kind of request not allowed", "tipo de solicitud no permitido"),
    "node_not_tradable": Text("node not open to trade", "nodo no habilitado"),
    "not_authorised": Text("agent not authorised", "agente no autorizado"),
    "not_certified": Text("more MW than certified", "potencia mayor que la certificada"),
    "not_in_service": Text("not yet in service", "aún no está en operación"),
    "fuel_not_verified": Text("fuel not verified", "combustible no verificado"),
    "minimum_price": Text("bid below the minimum price", "oferta inferior al precio mínimo"),
}
# The parties that procedures name themselves.
_PARTIES = {"(transmission owners)": "(Agentes Transmisores)", "(no owner)": "(sin propietario)"}
_UNITS = {"mw": "MW", "mwh": "MWh", "usd": "USD"}


@frozen
class Say:
    """Call it with a phrase in English and in Spanish."""

    lang: str

    def __attrs_post_init__(self) -> None:
        if self.lang not in LANGUAGES:
            raise InputError(f"There is no language '{self.lang}'. {suggest(self.lang, LANGUAGES)}")

    def __call__(self, en: str | Text, es: str = "") -> str:
        return (en if isinstance(en, Text) else Text(en, es)).say(self.lang)

    def term(self, name: str) -> str:
        return self(_TERMS.get(name, name))

    def party(self, name: str) -> str:
        return self(name, _PARTIES.get(name, ""))

    def clause(self, *parts: str | None) -> str:
        """A citation, with the few English words that a bundle's clauses hold."""
        text = " ".join(filter(None, parts))
        if text == OVERRIDE:
            return self("set for this study", "fijado para este estudio")
        stand_in = r" (stand-in(,[^;]*)?)"
        spanish = re.sub(stand_in, " (modelo sustituto)", text).replace(" to ", " a ")
        return self(re.sub(stand_in, r" (\1)", text), spanish)

    def value(self, value: Value, unit: str) -> str:
        """A parameter's value. A share has no unit to show."""
        shown = self(unit, unit.replace("business days", "días hábiles").replace("months", "meses"))
        spelled = value_of(value).replace(",", ", ")
        return spelled if unit == "share" else f"{spelled} {shown}".strip()

    def series(self, items: Iterable[object], most: int = 6) -> str:
        """a, b and c."""
        words = list(map(str, items))
        if len(words) > most:
            rest = len(words) - most + 1
            words[most - 1 :] = [self(f"{rest} more", f"{rest} más")]
        if len(words) < 2:
            return "".join(words)
        return f"{', '.join(words[:-1])} {self('and', 'y')} {words[-1]}"

    def count(self, count: int, en: str, es: str) -> str:
        """`en` and `es` hold the singular and the plural, as `party|parties`."""
        return f"{count:,} {self(en, es).split('|')[count != 1]}"

    def span(self, first: object, last: object) -> str:
        return str(first) if first == last else self(f"{first} to {last}", f"{first} a {last}")


def citation(rule: Mapping[str, Any]) -> tuple[str, str]:
    """A recorded rule's bundle and clause. A bundle that borrows a rule may cite the lender's."""
    lender = rule["code_from"]
    bundle = lender if rule["clause"].startswith(f"{lender} ") else rule["bundle"]
    return bundle, rule["clause"].removeprefix(f"{bundle} ")


def number(value: float, decimals: int = 3, signed: bool = False) -> str:
    """With no zeros at the end."""
    text = _digits(value, decimals, signed)
    return text.rstrip("0").removesuffix(".") if decimals else text


def value_of(value: Value) -> str:
    return number(value, 12).replace(",", "") if isinstance(value, float) else spell(value)


def money(value: float, signed: bool = False) -> str:
    return _digits(value, 2, signed)


def _digits(value: float, decimals: int, signed: bool) -> str:
    value = round(value, decimals) + 0.0
    return f"{value:{'+' if signed and value else ''},.{decimals}f}"


def amount(value: float, unit: str, signed: bool = False) -> str:
    """`unit` is usd, mw or mwh."""
    return f"{figure(f'_{unit}', value, signed)} {_UNITS[unit]}"


def figure(name: str, value: float, signed: bool = False) -> str:
    """A figure's name ends in its unit."""
    return money(value, signed) if name.endswith("_usd") else number(value, 3, signed)


def usd(value: float) -> str:
    return amount(value, "usd")


def mw(value: float) -> str:
    return amount(value, "mw")


def mwh(value: float) -> str:
    return amount(value, "mwh")


def unit(name: str) -> str:
    return _UNITS[name]


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
