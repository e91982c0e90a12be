"""Which corrections to the meaning of formulas, keys and edits bear on an earlier folder."""

import re
from collections.abc import Iterator
from pathlib import Path

from merrules.kernel import meaning
from merrules.kernel.errors import InputError
from merrules.kernel.text import Text
from merrules.studies.execution.executor import Execution
from merrules.studies.folder.listed import split_number
from merrules.studies.folder.stored import Stored
from merrules.studies.verification.comparison import differences
from merrules.studies.verification.corrections import Correction
from merrules.studies.verification.replay import run_again
from merrules.tables.earlier_readers import is_before

RELEASE = "1.2.0"


def corrected_since(
    stored: Stored, replay: Stored, scratch: Path, execution: Execution
) -> Iterator[Correction]:
    """The corrections with which its `replay` would give something else, or be refused."""
    if not is_before(stored.release, RELEASE):
        return
    folders = (scratch / f"corrected-{count}" for count in range(len(meaning.CORRECTIONS) + 1))

    def bear(*corrections: Text) -> bool:
        try:
            with meaning.corrected(*corrections):
                again = run_again(Stored.open(stored.folder), {}, next(folders), execution)
        except InputError:
            return True
        return bool(differences(replay, again))

    found = [meaning.COMMAS] if _varied_by_split_numbers(stored) else []
    if may_differ(stored) and bear(*meaning.CORRECTIONS):
        found += filter(bear, meaning.CORRECTIONS)
    yield from (Correction(RELEASE, about) for about in dict.fromkeys(found))


def may_differ(stored: Stored) -> bool:
    """Whether an earlier folder has a bundle of its own, sets a key or edits by a percentage."""
    if not is_before(stored.release, RELEASE):
        return False
    options = [each.record["options"] for each in (stored, *stored.sides)]
    given = str([each.get(name) for each in options for name in ("set", "edit", "vary")])
    bundles = (
        bundle
        for side in stored.sides
        for used in side.record["rulesets"]
        for bundle in used["bundles"]
    )
    return bool(re.search(r"\w\[|%", given)) or not all(bundle["built_in"] for bundle in bundles)


def _varied_by_split_numbers(stored: Stored) -> bool:
    axes = stored.record["options"].get("vary", {}).values()
    return any(split_number(",".join(map(str, values))) for values in axes)
