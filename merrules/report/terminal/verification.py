"""What `verify` prints."""

from collections.abc import Sequence

from merrules.report.wording.words import Say
from merrules.studies.verification.verify import Finding


def of_verification(findings: Sequence[Finding], say: Say) -> str:
    lines = [
        f"{_mark(f, say):<6} {'' if f.subject == '.' else f'{f.subject}: '}{say(f.message)}"
        for f in findings
    ]
    return "\n".join([*lines, _verdict(findings, say)])


def _mark(finding: Finding, say: Say) -> str:
    if not finding.passed:
        return say("FAILED")
    return say("ok") if finding.made else "--"


def _verdict(findings: Sequence[Finding], say: Say) -> str:
    if failed := sum(not finding.passed for finding in findings):
        return say.count(failed, "check failed.|checks failed.")
    obstacles = {finding.obstacle for finding in findings}
    if "extra" in obstacles:
        return say("Not fully verified: the replay needs a package that is not installed.")
    if "python" in obstacles:
        return say(
            "Not fully verified: the replay would run the folder's own Python. If you trust it, "
            "add --run-python."
        )
    return say("Verified.")
