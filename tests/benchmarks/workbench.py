"""From a changed parameter to its report on the screen, in Chromium, on the built-in examples.

    python tests/benchmarks/workbench.py [--rounds N]

The first study of each example is shown apart. It is asked for after five seconds on the page, in
which the workbench computes the baseline.
"""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from workbench_server import chromium, serving

PARAMETERS = {
    "auction": "capacity.transfer_share",
    "predispatch": "cut.weight_a",
    "market": "capacity.transfer_share",
}


def seconds_to_answer(page, parameter, value):
    field = page.locator(f"[name='value:{parameter}']")
    field.evaluate("field => field.closest('details').open = true")
    field.fill(value)
    page.wait_for_selector("#changes li")
    start = time.perf_counter()
    page.click("#run")
    page.wait_for_url("**/studies/*")
    # Playwright's own waiting looks ever less often, which would add to the time.
    page.wait_for_function("document.querySelector('.report')", polling="raf")
    return time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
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
            case, times = page.url, []
            time.sleep(5)
            for k in range(rounds + 1):
                page.goto(case)
                times.append(seconds_to_answer(page, parameter, f"{0.8 - k / 1000:.3f}"))
            first, *later = times
            print(f"{procedure:<12} first {first:5.2f} s   then {statistics.median(later):5.2f} s")


if __name__ == "__main__":
    main()
