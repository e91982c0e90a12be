"""From a changed parameter to its report on the screen, in Chromium, on the built-in examples.

    python tests/benchmarks/workbench.py [--rounds N]

The workbench begins a trial as soon as its form is valid, so the wait is timed twice: from a click
that follows the last key at once, which gives it no head start, and from one that follows it after
`PAUSE_SECONDS`. Each example's page is first open for five seconds, in which the workbench computes
the baseline.
"""

import argparse
import statistics
import sys
import tempfile
import time
from itertools import count
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))

from workbench_server import chromium, serving

# In the keystroke-level model, 0.4 s to reach for the mouse and 1.1 s to point with it.
PAUSE_SECONDS = 1.5
PARAMETERS = {
    "auction": "capacity.transfer_share",
    "predispatch": "cut.weight_a",
    "market": "capacity.transfer_share",
}
# By the browser's own clock, since Playwright is slow both to click and to notice.
_NOTE_THE_CLICK = """addEventListener("click", (event) => {
  sessionStorage.clickedAt = performance.timeOrigin + event.timeStamp;
})"""
_SINCE_THE_CLICK = """() => {
  const [paint] = performance.getEntriesByName("first-contentful-paint");
  const parsed = performance.getEntriesByType("navigation")[0].domContentLoadedEventEnd;
  const shown = paint && parsed && Math.max(paint.startTime, parsed);
  return shown && performance.timeOrigin + shown - sessionStorage.clickedAt;
}"""


def seconds_to_answer(page, case, parameter, value, pause):
    page.goto(case)
    field = page.locator(f"[name='value:{parameter}']")
    field.evaluate("field => field.closest('details').open = true")
    field.fill(value)
    time.sleep(pause)
    page.evaluate(_NOTE_THE_CLICK)
    page.click("#run")
    page.wait_for_selector(".report")
    return page.wait_for_function(_SINCE_THE_CLICK).json_value() / 1000


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    rounds = parser.parse_args().rounds
    values = (f"{0.8 - k / 1000:.3f}" for k in count())
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(folder) as (link, _),
        chromium() as browser,
    ):
        page = browser.new_page(bypass_csp=True)
        for procedure, parameter in PARAMETERS.items():
            page.goto(link)
            page.click(f"button[value={procedure}]")
            page.wait_for_selector("#change")
            case, times = page.url, {PAUSE_SECONDS: [], 0: []}
            time.sleep(5)
            for pause in [*times] * rounds:
                times[pause].append(seconds_to_answer(page, case, parameter, next(values), pause))
            for pause, each in times.items():
                print(
                    f"{procedure:<12} after {pause:.1f} s: median {statistics.median(each):4.2f} s"
                    f"   first {each[0]:4.2f}   most {max(each):4.2f}"
                )


if __name__ == "__main__":
    main()
