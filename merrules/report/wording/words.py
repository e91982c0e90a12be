"""Numbers and citations, as people read them.

Both languages write 1,234.56, as the regulations and EOR's own documents do.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from attrs import frozen

from merrules.kernel.bundle.parameters import Value, spell
from merrules.kernel.errors import InputError, suggest
from merrules.kernel.rulesets.resolve import OVERRIDE
from merrules.kernel.text import LANGUAGES, Text, tr

_COUNTED_UNITS = {
    "business days": tr("business day|business days"),
    "days": tr("day|days"),
    "months": tr("month|months"),
}
_COUNTRIES = {
    "GT": tr("Guatemala"),
    "SV": tr("El Salvador"),
    "HN": tr("Honduras"),
    "NI": tr("Nicaragua"),
    "CR": tr("Costa Rica"),
    "PA": tr("Panama"),
    "CO": tr("Colombia"),
    "MX": tr("Mexico"),
}
_NUMBERED = r"[A-Z]*[\d.]*\d"
_RANGE = re.compile(rf"(?<!\S)(?P<first>{_NUMBERED}) to (?P<last>{_NUMBERED})(?![^,; ])")
_LIMIT = re.compile(r"(.*>\S+|group .+?|.* the island of .+?)(?: with (.+) out)?(?: after (.+))?")
MILLION = 1e6
_CODE = re.compile(r"`([^`\n]+)`")
_UNITS = {"mw": "MW", "mwh": "MWh", "usd": "USD"}


@frozen
class Say:
    """Call it with a message and its values, as `tr`, to have it in one language."""

    lang: str

    def __attrs_post_init__(self) -> None:
        if self.lang not in LANGUAGES:
            message = tr("There is no language '{lang}'. {hint}").filled(
                lang=self.lang, hint=suggest(self.lang, LANGUAGES)
            )
            raise InputError(message)

    def __call__(self, message: str | Text, /, **values: object) -> str:
        return (message if isinstance(message, Text) else tr(message, **values)).say(self.lang)

    @property
    def message_column(self) -> str:
        """The column of `notices` in this language."""
        return "message" if self.lang == "en" else f"message_{self.lang}"

    def party(self, name: str) -> str:
        """A party's name. Only those in brackets, which merrules names itself, are translated."""
        return self(name) if name.startswith("(") else name

    def area(self, code: str) -> str:
        return self(_COUNTRIES[code]) if code in _COUNTRIES else self.party(code)

    def clause(self, *parts: str | None) -> str:
        """A citation. A range of numbered clauses is translated, and any other words are not."""
        text = " ".join(filter(None, parts))
        if text == OVERRIDE:
            return self("set for this study")
        text = re.sub(r" stand-in(,[^;]*)?", f" ({self('stand-in')})", text)
        return _RANGE.sub(lambda ends: self("{first} to {last}", **ends.groupdict()), text)

    def limit(self, name: str) -> str:
        """A limit of the network, with the outages and the contingency under which it holds."""
        if not (found := _LIMIT.fullmatch(name)):
            return name
        limit, lost, contingency = found.groups()
        limit += self(" with {lost} out", lost=lost) if lost else ""
        return limit + (self(" after {name}", name=contingency) if contingency else "")

    def value(self, value: Value, unit: str) -> str:
        """A parameter's value. A share has no unit to show."""
        spelled = re.sub(r", ?", ", ", value_of(value))
        if unit in _COUNTED_UNITS:
            one, several = self(_COUNTED_UNITS[unit]).split("|")
            unit = one if spelled == "1" else several
        return spelled if unit == "share" else f"{spelled} {unit}".strip()

    def usd(self, value: float, signed: bool = False) -> str:
        """Money for a sentence, rounded to what matters. Tables have the cents."""
        if abs(rounded(value)) < MILLION:
            return f"{rough(value, signed)} USD"
        millions = number(rounded(value) / MILLION, 2, signed)
        forms = self("{millions} million USD|{millions} million USD", millions=millions)
        return forms.split("|")[abs(rounded(value)) != MILLION]

    def series(self, items: Iterable[object], most: int = 6) -> str:
        """Join items as "a, b and c", and count those beyond `most`."""
        words = list(map(str, items))
        if len(words) > most:
            rest = len(words) - most + 1
            words[most - 1 :] = [self("{rest} more", rest=rest)]
        if len(words) < 2:
            return "".join(words)
        return f"{', '.join(words[:-1])} {self('and')} {words[-1]}"

    def count(self, count: int, forms: str | Text) -> str:
        """A count with its noun. `forms` holds the singular and the plural, as `party|parties`."""
        return f"{count:,} {self(forms).split('|')[count != 1]}"

    def span(self, first: object, last: object) -> str:
        return str(first) if first == last else self("{first} to {last}", first=first, last=last)


def citation(rule: Mapping[str, Any]) -> tuple[str, str]:
    """A recorded rule's bundle and clause. A bundle that borrows a rule may cite the lender's."""
    lender = rule["code_from"]
    bundle = lender if rule["clause"].startswith(f"{lender} ") else rule["bundle"]
    return bundle, rule["clause"].removeprefix(f"{bundle} ")


def number(value: float, decimals: int = 3, signed: bool = False) -> str:
    """Format a number with no zeros at the end."""
    text = _digits(value, decimals, signed)
    return text.rstrip("0").removesuffix(".") if decimals else text


def value_of(value: Value) -> str:
    return number(value, 12).replace(",", "") if isinstance(value, float) else spell(value)


def rounded(value: float) -> float:
    """Money to three significant figures, or to the cent if it is under 100."""
    return float(f"{value:.3g}") if abs(value) >= 100 else round(float(value), 2)


def rough(value: float, signed: bool = False) -> str:
    near = rounded(value)
    return _digits(near, 0 if near.is_integer() else 2, signed)


def money(value: float, signed: bool = False) -> str:
    return _digits(value, 2, signed)


def _digits(value: float, decimals: int, signed: bool) -> str:
    value = round(value, decimals) + 0.0
    return f"{value:{'+' if signed and value else ''},.{decimals}f}"


def amount(value: float, unit: str, signed: bool = False) -> str:
    """Format an amount with its unit, which is usd, mw or mwh."""
    return f"{figure(f'_{unit}', value, signed)} {_UNITS[unit]}"


def contrasted(old: float, new: float, unit: str) -> tuple[str, str]:
    """Two amounts, with as few decimals as show their difference to two figures."""
    decimals = next((k for k in range(3) if abs(new - old) * 10**k >= 10), 3)
    return f"{number(old, decimals)} {_UNITS[unit]}", f"{number(new, decimals)} {_UNITS[unit]}"


def figure(name: str, value: float, signed: bool = False) -> str:
    """Format a figure of the summary. Its name ends in its unit."""
    return money(value, signed) if name.endswith("_usd") else number(value, 3, signed)


def usd(value: float) -> str:
    return amount(value, "usd")


def mw(value: float) -> str:
    return amount(value, "mw")


def mwh(value: float) -> str:
    return amount(value, "mwh")


def unit(name: str) -> str:
    return _UNITS[name]


def runs(text: str) -> Iterator[tuple[str, bool]]:
    """The stretches of a text, each with whether it stands in backticks, to be set as code."""
    return ((part, k % 2 == 1) for k, part in enumerate(_CODE.split(text)) if part)


def without_code_marks(text: str) -> str:
    return _CODE.sub(r"\1", text)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
