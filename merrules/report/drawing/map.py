"""The areas on a map: each one's gain or loss, and the change in the flow at each border."""

from collections.abc import Iterator, Mapping
from math import atan2, cos, degrees, hypot, sin, tau

from markupsafe import Markup

from merrules.report.drawing import svg
from merrules.report.wording.words import Say, number

Place = tuple[float, float]
Flows = Mapping[tuple[str, str], float]

# Rough outlines, as longitude and latitude. They help the eye, and mark no border.
_OUTLINES = {
    "GT": "-92.2,14.5 -92.2,15.3 -91.7,16.1 -90.5,16.1 -90.5,16.4 -91.4,17.2 -91,17.2 -91,17.8 "
    "-89.2,17.8 -89.2,15.9 -88.2,15.7 -89.2,15.1 -89.4,14.4 -90.1,13.7 -91.3,13.9",
    "SV": "-90.1,13.7 -89.4,14.4 -88.5,13.9 -87.7,13.9 -87.8,13.4 -87.9,13.2 -88.8,13.2",
    "HN": "-88.2,15.7 -87.6,15.9 -86.4,15.8 -85,16 -84.3,15.8 -83.2,15 -84.5,14.6 -84.9,14.8 "
    "-85.8,13.9 -86.7,13.8 -86.7,13.3 -87.3,13 -87.8,13.4 -87.7,13.9 -88.5,13.9 -89.4,14.4 "
    "-89.2,15.1",
    "NI": "-87.3,13 -86.7,13.3 -86.7,13.8 -85.8,13.9 -84.9,14.8 -84.5,14.6 -83.2,15 -83.5,13.3 "
    "-83.8,11.4 -83.7,10.9 -84,10.7 -84.7,11.1 -85.7,11.1 -86.7,12.1 -87.6,12.9",
    "CR": "-85.7,11.1 -84.7,11.1 -84,10.7 -83.7,10.9 -83.1,10 -82.6,9.6 -82.9,9.4 -82.7,8.9 "
    "-82.9,8.1 -83.7,8.5 -83.6,9 -84.6,9.6 -84.8,10 -85.1,9.6 -85.9,10.3",
    "PA": "-82.6,9.6 -82.1,9 -81.2,8.8 -79.6,9.6 -78.1,9.2 -77.4,8.7 -77.2,7.9 -77.9,7.2 -78.4,8 "
    "-78.2,8.4 -79.1,9 -79.7,8.8 -80.4,8.2 -80,7.5 -80.8,7.2 -81.2,7.7 -82.2,8.2 -82.9,8.1 "
    "-82.7,8.9 -82.9,9.4",
}
# Where each country's mark stands if the case has no coordinates, and where its name does.
_MIDDLES = {
    "GT": ((-90.5, 15.2), (-90.2, 16.9)),
    "SV": ((-89.0, 13.6), (-89.9, 12.75)),
    "HN": ((-87.2, 14.7), (-85.9, 15.3)),
    "NI": ((-85.8, 12.5), (-82.0, 13.1)),
    "CR": ((-84.3, 10.1), (-85.6, 8.9)),
    "PA": ((-81.2, 8.4), (-79.5, 10.3)),
}
_HEIGHT, _MARGIN = 380, 16
_MOST_AREAS = 12


def can_draw(areas: set[str]) -> bool:
    return 1 < len(areas) <= _MOST_AREAS


def draw(
    title: str, gains: Mapping[str, float], flows: Flows, places: Mapping[str, Place], say: Say
) -> Markup:
    """Draw the map. Without the case's own `places`, sketch the isthmus or else a ring."""
    areas = sorted({*gains, *places, *(area for border in flows for area in border)})
    is_isthmus = _OUTLINES.keys() >= set(areas)
    outlines = {area: _points(text) for area, text in _OUTLINES.items() if is_isthmus}
    if not places.keys() >= set(areas):
        places = {area: _MIDDLES[area][0] for area in areas} if is_isthmus else _ring(areas)
    page = _Page([*places.values(), *(point for each in outlines.values() for point in each)])
    largest = max(map(abs, gains.values()), default=0) or 1

    def fill(area: str) -> Markup:
        gain = gains.get(area, 0)
        colour = svg.GAIN if gain > 0 else svg.LOSS if gain < 0 else svg.BASELINE
        strength = 0.18 + 0.42 * abs(gain) / largest
        return Markup('fill="{}" fill-opacity="{:.2f}"').format(colour, strength)

    marks = []
    for area, outline in outlines.items():
        corners = " ".join("{:.0f},{:.0f}".format(*page(point)) for point in outline)
        marks.append(Markup('<polygon class="land" points="{}" {}/>').format(corners, fill(area)))
    for area in areas if flows or not is_isthmus else ():
        circle = Markup('<circle cx="{:.0f}" cy="{:.0f}" r="{}" {}/>')
        look = (3, "") if is_isthmus else (26, fill(area))
        marks.append(circle.format(*page(places[area]), *look))
    for (start, end), change in flows.items():
        marks += _arrow(page(places[start]), page(places[end]), change, 8 if is_isthmus else 30)
    for area in areas:
        x, y = page(_MIDDLES[area][1] if is_isthmus else places[area])
        marks.append(svg.text(x, y - 2, say.area(area), "middle", "place"))
        marks.append(svg.text(x, y + 13, say.usd(gains.get(area, 0), True), "middle", "halo"))
    return svg.frame(title, svg.WIDTH, _HEIGHT, marks, "map")


class _Page:
    """Projects longitude and latitude onto the page, with one scale for both."""

    def __init__(self, points: list[Place]) -> None:
        xs, ys = zip(*points, strict=True)
        self._middle = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
        wide = (max(xs) - min(xs)) / (svg.WIDTH - 4 * _MARGIN)
        tall = (max(ys) - min(ys)) / (_HEIGHT - 2 * _MARGIN)
        self._degrees = max(wide, tall) or 1

    def __call__(self, place: Place) -> Place:
        east, north = ((a - b) / self._degrees for a, b in zip(place, self._middle, strict=True))
        return svg.WIDTH / 2 + east, _HEIGHT / 2 - north


def _points(text: str) -> list[Place]:
    return [(float(x), float(y)) for x, y in (pair.split(",") for pair in text.split())]


def _ring(areas: list[str]) -> dict[str, Place]:
    step = tau / len(areas)
    return {area: (-cos(k * step), sin(k * step)) for k, area in enumerate(areas)}


def _arrow(start: Place, end: Place, change: float, gap: float) -> Iterator[Markup]:
    """Draw an arrow that points the way in which the net flow grows."""
    (x, y), (to_x, to_y) = (start, end) if change >= 0 else (end, start)
    length, angle = hypot(to_x - x, to_y - y) - gap, degrees(atan2(to_y - y, to_x - x))
    head = "m-8 -5l8 5l-8 5" if round(change, 1) else ""
    path = (
        '<path class="{}" transform="translate({:.0f} {:.0f}) rotate({:.0f})" d="M{} 0H{:.0f}{}"/>'
    )
    yield Markup(path).format("flow" if head else "still", x, y, angle, gap, length, head)
    if head:
        size = _rough(abs(change)).removeprefix("+")
        yield svg.text((x + to_x) / 2, (y + to_y) / 2 + 4, size, "middle", "halo")


def _rough(value: float) -> str:
    return number(value, 0 if abs(value) >= 100 else 1, signed=True)
