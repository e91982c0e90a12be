import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest
import tolls
from stored_examples import stored

import merrules
from merrules import procedures
from merrules.report.drawing import svg
from merrules.report.html.document import report
from merrules.report.wording.words import Say, money, number

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
MARKUP = "<script>alert(1)</script> & <img src=x>"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.words = [], set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        if data.strip() and self.tags[-1] != "style":
            self.words.append(data.strip())


@pytest.fixture
def _tolls(tmp_path, monkeypatch):
    tolls.start(tmp_path, monkeypatch)


def read(folder="out"):
    return Path(folder, "report.html").read_text("utf-8")


@pytest.mark.parametrize("name", [*procedures.NAMES, "trial", "assessment"])
def test_each_report_stands_alone_and_has_no_english_in_spanish(name):
    html = report(stored(name), Say("es"))
    page = Page(html)
    assert page.tags.count("svg") >= 2
    assert not {"src", "href"} & page.attributes
    assert not re.search(r"url\(|@import|<script", html)
    assert re.findall(r"\b(?:the|and|its|of|to|is|None|nan)\b", " ".join(page.words)) == []


@pytest.mark.usefixtures("_tolls")
def test_the_conclusion_comes_first():
    # With a rate of 1 and a fee of 25, ANA pays 17.5 for 12.5, BO 27.5 for 32.5, and CY the same.
    case = tolls.case(trips=[("ANA", 10), ("BO", 30), ("CY", 20)])
    merrules.trial("tolls", case, bundles="own", set={"tolls.rate": 1, "tolls.fee": 25}, out="out")
    words = Page(read()).words
    first = words.index("Over 1 hour (1 January 2025), total surplus does not change.")
    assert words[first + 1 : first + 3] == ["ANA loses most: -5 USD.", "BO gains most: +5 USD."]
    order = (
        words[first],
        "What the answer rests on",
        "Who gains and who loses",
        "The rules that differ",
        "Notices",
    )
    assert sorted(order, key=words.index) == list(order)


@pytest.mark.usefixtures("_tolls")
@pytest.mark.parametrize(
    ("verb", "options"),
    [
        (merrules.run, {"report": True}),
        (merrules.trial, {"set": {"tolls.fee": 1, "tolls.rate": 1}}),
        (merrules.sweep, {"vary": {"tolls.fee": [1, 2, "<b>"]}}),
    ],
)
def test_users_text_stays_text(verb, options):
    own = Path("own/tolls/bundle.yaml")
    own.write_text(own.read_text("utf-8").replace("Road tolls", MARKUP), "utf-8")
    verb("tolls", tolls.case(trips=[(MARKUP, 10)]), bundles="own", out="out", **options)
    page = Page(read())
    assert not {"script", "img", "b"} & set(page.tags)
    assert page.words.count(MARKUP) >= 2


@pytest.mark.usefixtures("_tolls")
def test_a_report_does_not_grow_with_the_parties():
    case = tolls.case(trips=[(f"D{k}", k / 100) for k in range(1, 1001)])
    merrules.trial("tolls", case, bundles="own", set={"tolls.rate": 4, "tolls.fee": 6}, out="out")
    assert len(read()) < 36_000
    # The market, which collects, is one more party.
    assert "The 16 largest of 1,001" in read()


def test_bars_are_drawn_to_scale_from_zero():
    chart = svg.bars("", [svg.Bar("A", [30], ""), svg.Bar("B", [-10], "")], ())
    wide, narrow, _ = chart.split("</svg>")
    for drawing in (wide, narrow):
        boxes = re.findall(r'x="(\S+)" y="\S+" width="(\S+)"', drawing)
        (x1, w1), (x2, w2) = (map(float, box) for box in boxes)
        assert (w1 / w2, x2 + w2) == pytest.approx((3, x1), abs=0.11)


@pytest.mark.parametrize("values", [[0], [5, 5], [-3, -3], [1e-7, 3e-7], [-2e9, 7], [0.1, 0.3], []])
def test_a_scale_holds_its_values_between_distinct_ticks(values):
    scale = svg.Scale.of(values, 0, 100)
    assert all(0 <= scale(value) <= 100 for value in values)
    assert len({scale.label(tick) for tick in scale.ticks}) == len(scale.ticks) > 1


def test_a_phone_has_room_for_the_minus_of_an_axis():
    chart = svg.bars("", [svg.Bar("A", [400_000], ""), svg.Bar("B", [-400_000], "")], ())
    ticks = re.findall(r'class="tick" x="(\S+)"[^>]*>([^<]+)', chart.split("</svg>")[1])
    (left, first), (right, last) = ticks[0], ticks[-1]
    # A figure of 11 pixels is at most 7 wide, and a label is centred on its tick.
    assert (first, last) == ("-500,000", "500,000")
    assert (float(left) > 3.5 * len(first), float(right) < 340 - 3.5 * len(last)) == (True, True)


def test_numbers():
    assert [money(-0.001), money(1234.5, True), number(100), number(0.1 + 0.2)] == [
        "0.00", "+1,234.50", "100", "0.3",
    ]  # fmt: skip


# The page is put in a frame, since its own policy lets no script run in it.
_PROBE = """<!DOCTYPE html><iframe src="report.html" width="860" height="600"></iframe><script>
onload = () => {
  const page = frames[0].document, width = page.documentElement.clientWidth;
  const boxes = name => [...page.querySelectorAll(name)].map(e => e.getBoundingClientRect());
  document.body.textContent = [
    "bars", boxes("rect").filter(b => b.width > 0).length > 0,
    "outside", boxes("text, td, p").filter(b => b.left < 0 || b.right > width).length,
    "loaded", frames[0].performance.getEntriesByType("resource").length,
    "conclusion", boxes("#conclusion")[0].bottom < 600,
  ].join(" ");
};
</script>"""


@pytest.mark.skipif(not BROWSER, reason="Chromium is not installed. .ci/run installs it.")
def test_in_a_browser(tmp_path):
    shutil.copy(stored("trial") / "report.html", tmp_path)
    (tmp_path / "probe.html").write_text(_PROBE, "utf-8")
    options = (
        "--headless --no-sandbox --disable-gpu --no-first-run --disable-background-networking "
        "--disable-component-update --allow-file-access-from-files --dump-dom"
    )
    offline, profile = (
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={tmp_path}/profile",
    )
    command = [BROWSER, *options.split(), offline, profile, (tmp_path / "probe.html").as_uri()]
    seen = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert "bars true outside 0 loaded 0 conclusion true" in seen
