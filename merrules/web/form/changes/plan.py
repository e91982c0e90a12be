"""An assessment's plan: saved proposals as its options, and changes to the data as scenarios."""

import posixpath
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from attrs import frozen

from merrules.kernel.bundle.model import FORMAT
from merrules.kernel.text import LANGUAGES, Text
from merrules.studies.assessments.plan import FILE
from merrules.web.form.changes.drafting import Change, draft
from merrules.web.form.changes.proposal import Proposal


@frozen
class Scenario:
    name: str
    weight: float
    changes: Sequence[Change] = ()


@frozen
class Plan:
    """`options` are by the names that the results will give them."""

    title: Text
    options: Mapping[str, Proposal]
    scenarios: Sequence[Scenario]
    tests_doubts: bool

    def write(self, folder: Path, locate: Callable[[str], str | Path]) -> Path:
        """Write the plan and its options' bundles. `locate` gives a reference's id or path."""

        def from_here(bundle: str | Path) -> str:
            if isinstance(bundle, str):
                return bundle
            return posixpath.relpath(bundle.as_posix(), folder.as_posix())

        options = {}
        for k, (name, proposal) in enumerate(self.options.items(), 1):
            study = draft(proposal.changes, proposal.rulebook, proposal.title, f"option-{k}")
            asked = [*map(locate, study.references), *study.write(folder)]
            entry = {"title": _phrase(proposal.name), "with": list(map(from_here, asked))}
            options[name] = _given({**entry, **study.options})
        plan: dict[str, Any] = {
            "format": FORMAT,
            "title": _phrase(self.title),
            "options": options,
            "scenarios": {
                each.name: {"weight": each.weight}
                | _given({"edit": [c.edit for c in each.changes]})
                for each in self.scenarios
            },
            **({} if self.tests_doubts else {"doubts": []}),
        }
        text = yaml.safe_dump(plan, allow_unicode=True, sort_keys=False, width=100)
        (folder / FILE).write_text(text, "utf-8")
        return folder / FILE


def _given(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if value}


def _phrase(text: Text) -> str | dict[str, str]:
    return {lang: text.say(lang) for lang in LANGUAGES} if text.es else text.en
