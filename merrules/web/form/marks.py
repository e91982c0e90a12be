"""What the page says beside its controls, in words that name only what is on the page."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from attrs import Factory, define

from merrules.kernel.errors import InputError
from merrules.kernel.text import Text, text_of, tr
from merrules.report.drawing.page import prose
from merrules.report.wording.words import Say
from merrules.web.survey import shortened

LEFT_OUT = tr("It does not apply to this procedure on these dates, so it is left out.")

_OPTION = re.compile(r"^(?:--(?:edit|vary|set) .*?: )+")
# A sentence that tells of an option, or of a key of YAML, cannot be followed in the browser.
_FOR_THE_TERMINAL = re.compile(r"(?<=\. )(?:(?!\. ).)*(?:(?<!\S)--[a-z]|`(?:amends|replace)`).*")
_REMEDIES = {
    "on": tr("Choose another date of the rules."),
    "versus": tr("Choose another date, or clear this one."),
    "amendment": tr("Untick it, or the change that it clashes with."),
}


@define
class Marks:
    """Faults, which stop a run, and remarks, which do not. Each is keyed by its place's id."""

    root: Path
    say: Say
    faults: dict[str, str] = Factory(dict)
    remarks: dict[str, str] = Factory(dict)

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Put any fault that is raised at this place, and go on."""
        try:
            yield
        except (InputError, ValueError) as error:
            self.fault(place, error)

    def fault(self, place: str, error: InputError | ValueError) -> None:
        found = [f.text for f in error.faults] if isinstance(error, InputError) else [error]
        told = (self._for_the_page(text_of(each), place) for each in found)
        self.faults[place] = "\n".join(dict.fromkeys(told))

    def remark(self, place: str, *sentences: Text) -> None:
        if sentences:
            self.remarks[place] = " ".join(map(self.say, dict.fromkeys(sentences)))

    def as_html(self) -> dict[str, dict[str, str]]:
        """Both kinds as the page shows them, with what stands in backticks set as code."""
        kinds = {"faults": self.faults, "remarks": self.remarks}
        return {k: {p: prose(text) for p, text in marks.items()} for k, marks in kinds.items()}

    def _for_the_page(self, text: Text, place: str) -> str:
        words = _OPTION.sub("", shortened(self.say(text), self.root))
        remedy = _REMEDIES.get(place.partition(":")[0], tr("Change it, or take it out."))
        return _FOR_THE_TERMINAL.sub(lambda _: self.say(remedy), words)
