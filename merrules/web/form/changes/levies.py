"""Reads the levies that are built from lists: who pays, how much, who receives, by what key."""

from collections.abc import Iterator
from typing import Any

from attrs import fields_dict, frozen

from merrules.kernel.bundle.parameters import Parameter
from merrules.kernel.errors import InputError
from merrules.kernel.text import LANGUAGES, Text, tr
from merrules.report.wording.labels import in_words
from merrules.studies.folder.axes import values_of
from merrules.web.form.changes.drafting import Change
from merrules.web.form.entries import in_brief, is_range, rows, value_of, with_points
from merrules.web.form.marks import LEFT_OUT, Marks
from merrules.web.form.offer.ledgers import Ledger, ledgers, payers
from merrules.web.form.offer.rulebook import Rulebook
from merrules.web.workspace import Form

PERIODS = {"": tr("Each month"), "period": tr("Each hour")}


@frozen
class Row:
    """A levy's controls. With no `payee`, all of it goes to the one `party` that is named."""

    levy: str = ""
    payer: str = ""
    rate: str = ""
    base: str = ""
    payee: str = ""
    party: str = ""
    key: str = ""
    per: str = ""


def levy_rows(form: Form) -> list[Row]:
    return [Row(*texts) for texts in rows(form, fields_dict(Row))]


def changes(form: Form, rulebook: Rulebook, marks: Marks) -> Iterator[Change]:
    for k, row in enumerate(levy_rows(form)):
        if row == Row():
            continue
        with marks.at(place := f"levy:{k}"):
            if not row.payer:
                raise InputError(tr("Choose who pays."))
            payer = payers(rulebook.contents).get(row.payer)
            payee = ledgers(rulebook.contents).get(row.payee)
            if payer and (payee or not row.payee) and (amends := rulebook.serving()):
                yield _change(place, f"levy_{k + 1}", row, payer, payee, amends)
            else:
                marks.remark(place, LEFT_OUT)


def _change(
    place: str, name: str, row: Row, payer: Ledger, payee: Ledger | None, amends: list[str]
) -> Change:
    """The rate is a parameter of the proposal, so that it can be varied like any other."""
    if not (row.rate and (base := payer.amounts.get(row.base))):
        raise InputError(tr("Say how much: type a rate, and choose what it is multiplied by."))
    title = Text(row.levy) if row.levy else tr("A levy")
    unit = "share" if base.unit == "USD" else f"USD/{base.unit}".rstrip("/")
    rate = Parameter(f"{name}.rate", "number", unit, tr("Rate of “{levy}”", levy=title))
    typed = with_points(row.rate)
    values = [
        value_of(rate, t) for t in (values_of(rate.name, typed) if is_range(typed) else [typed])
    ]
    to, to_whom = _receiving(row, payer, payee)
    levy = {
        "description": _phrase(title),
        "from": {
            "table": payer.schema.name,
            "party": payer.party,
            "usd": f"{rate.name} * {row.base}",
        },
        "to": to,
        **({"per": row.per} if row.per and payee else {}),
    }
    defined = {"type": "number", "unit": unit, "description": _phrase(rate.description)}
    words = tr("{levy}: {payers} pays {rate} × {base} to {payees}").filled(
        levy=title,
        rate=in_brief([in_words(rate, value) for value in values]),
        base=base.called,
        payers=payer.words,
        payees=to_whom,
    )
    sections = {"parameters": {rate.name: defined | {"value": values[0]}}, "levies": {name: levy}}
    vary = {rate.name: typed} if is_range(typed) else {}
    return Change(place, words, sections, amends=amends, vary=vary)


def _receiving(row: Row, payer: Ledger, payee: Ledger | None) -> tuple[Any, Text]:
    """The side that receives, as a bundle writes it and in words."""
    if not payee:
        if not row.party:
            raise InputError(tr("Type the name of the party that receives it."))
        return row.party, Text(row.party)
    if not (key := payee.amounts.get(row.key)):
        raise InputError(tr("Choose the key by which it is shared."))
    if row.per and any("period" not in each.schema.columns for each in (payer, payee)):
        raise InputError(tr("One of the two tables does not go by the hour. Share it each month."))
    words = tr("{payees}, by {key}", payees=payee.words, key=key.called)
    return {"table": payee.schema.name, "party": payee.party, "share": row.key}, words


def _phrase(text: Text) -> dict[str, str]:
    return {lang: text.say(lang) for lang in LANGUAGES}
