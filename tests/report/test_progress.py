from merrules.report.terminal import progress
from merrules.report.wording.words import Say


def test_a_short_study_is_silent_and_a_long_one_says_what_is_left(monkeypatch, capsys):
    seconds = iter([1, 30, 31, 90])
    show = progress.Progress(Say("en"), began=0)
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(seconds))
    for done in (2, 3, 4, 6):
        show(done, 6, 2)
    monkeypatch.undo()
    assert capsys.readouterr().err.splitlines() == [
        "[############------------] 3/6, 2 resumed, 1:30 left",
        "[########################] 6/6, 2 resumed",
    ]
