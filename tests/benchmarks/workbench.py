"""From a changed parameter to its report on the screen, in Chromium, on the built-in examples.

python tests/benchmarks/workbench.py [--rounds N]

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


def seconds_to_answer(page, case, parameter, value):
    page.goto(case)
    field = page.locator(f"[name='value:{parameter}']")
    field.evaluate("field => field.closest('details').open = true")
    field.fill(value)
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
            case = page.url
            time.sleep(5)  # The worker is still starting.
            each = [seconds_to_answer(page, case, parameter, next(values)) for _ in range(rounds)]
            print(
                f"{procedure:<12} median {statistics.median(each):4.2f} s   most {max(each):4.2f}"
            )


if __name__ == "__main__":
    main()
