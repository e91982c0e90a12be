"""Charts as SVG text. All words pass through `escape`, or `Markup.format`, which calls it."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from math import ceil, floor, log10

from attrs import frozen
from markupsafe import Markup, escape

from merrules.report.wording.words import number, without_code_marks

# Okabe and Ito's colours, which stay apart for readers who are colour-blind.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555")
GAIN, LOSS, BASELINE = COLOURS[0], COLOURS[5], "#a9b3bd"
WIDTH = 780
_NARROW, _LINE = 340, 16
_LETTER, _CAPITAL = 6.6, 8.8  # Generous mean widths, since the reader's font is not known.
_LONGEST_LABEL = 44

Points = Sequence[tuple[float, float | None]]


@frozen
class Bar:
    """One row: a value for each series, and the words at its right."""

    label: str
    values: Sequence[float]
    note: str


@frozen
class Scale:
    """From a value to its place on the page, with round ticks."""

    ticks: list[float]
    start: float
    end: float

    @classmethod
    def of(cls, values: Sequence[float], start: float, end: float, steps: int = 5) -> "Scale":
        low, high = min(values, default=0), max(values, default=0)
        if high - low < 1e-9:
            low, high = min(low, 0), max(high, 0) if high else 1
        rough = (high - low) / steps or 1
        power = 10.0 ** floor(log10(rough))
        step = next(k * power for k in (1, 2, 5, 10) if k * power >= rough * 0.999)
        first, last = floor(low / step + 1e-9), ceil(high / step - 1e-9)
        return cls([k * step for k in range(first, max(last, first + 1) + 1)], start, end)

    def __call__(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.start + share * (self.end - self.start), 1)

    def label(self, tick: float) -> str:
        if min(self.ticks[1] - self.ticks[0], max(map(abs, self.ticks)) / 10) >= 1e5:
            return f"{number(tick / 1e6)} M" if tick else "0"
        return number(tick, 9)


def bars(title: str, rows: Sequence[Bar], colours: Sequence[str], stacked: bool = False) -> Markup:
    """Horizontal bars. With no colours, a gain and a loss each have their own.

    They are drawn twice, and the page's style shows the drawing that suits the screen.
    """
    return _bars(title, rows, colours, stacked, False) + _bars(title, rows, colours, stacked, True)


def _bars(
    title: str, rows: Sequence[Bar], colours: Sequence[str], stacked: bool, narrow: bool
) -> Markup:
    """A row's words stand at the sides of its bar, or else, if it is `narrow`, above it."""
    reach = [0.0, *(end for row in rows for span in _spans(row, stacked) for end in span)]
    label = max(_width(_short(row.label)) for row in rows)
    note = max(_width(row.note) for row in rows)
    if narrow:
        whole, x = _NARROW, _with_room(reach, _NARROW, 3)
        above = _LINE * (1 if label + note < _NARROW else 2)
    else:
        whole, x, above = WIDTH, Scale.of(reach, label + 22, WIDTH - note - 32), 0
    lanes = 1 if stacked else len(rows[0].values)
    thickness = 15 if lanes == 1 else 9
    pitch = lanes * thickness + above + (15 if narrow else 9)
    bottom = pitch * len(rows) + 4
    marks = []
    for tick in x.ticks:
        marks.append(_line(x(tick), 0, x(tick), bottom, "grid" if tick else "zero"))
        marks.append(text(x(tick), bottom + 15, x.label(tick), "middle", "tick"))
    for k, row in enumerate(rows):
        top = k * pitch + 6 + above
        level = top - 4 if narrow else top + 4 + lanes * thickness / 2
        if narrow:
            marks.append(text(0, level - above + _LINE, row.label, "start"))
        else:
            marks.append(text(label + 4, level, row.label, "end"))
        marks.append(text(whole, level, row.note, "end", "figure"))
        for lane, (a, b) in enumerate(_spans(row, stacked)):
            colour = colours[lane] if colours else _colour(b - a)
            y, width = top + (0 if stacked else lane * thickness), max(abs(x(b) - x(a)), 0.8)
            if a != b:
                marks.append(_box(min(x(a), x(b)), y, width, thickness, colour))
    return frame(title, whole, bottom + 22, marks, "for-phones" if narrow else "for-desks")


def _with_room(values: Sequence[float], width: int, steps: int) -> Scale:
    """A scale across a whole drawing, with room for the labels of its first and last ticks."""
    x = Scale.of(values, 0, width, steps)
    first, last = (_width(x.label(x.ticks[k])) / 2 + 4 for k in (0, -1))
    return Scale(x.ticks, first, width - last)


def _spans(row: Bar, stacked: bool) -> Iterator[tuple[float, float]]:
    reached = {True: 0.0, False: 0.0}
    for value in row.values:
        start = reached[value > 0] if stacked else 0.0
        reached[value > 0] = start + value
        yield start, start + value


def lines(
    title: str,
    series: Sequence[tuple[str, Points]],
    width: int = WIDTH,
    height: int = 260,
    span: Sequence[float] = (),
    names: Mapping[float, str] | None = None,
) -> Markup:
    """Each series is a colour and its points. `names` labels the x axis if it is not numbers."""
    xs = sorted({x for _, points in series for x, _ in points})
    values = [y for _, points in series for _, y in points if y is not None]
    y = Scale.of([*values, *span], height - 24, 8, 4)
    left = 10 + max(_width(y.label(tick)) for tick in y.ticks)
    round_x = Scale.of(xs, 0, 1, max(width // 90, 4))
    x = Scale([xs[0], xs[-1]] if len(xs) > 1 else [xs[0] - 1, xs[0] + 1], left + 18, width - 26)
    if names:
        shown = list(names.items())[:: ceil(len(names) * 70 / width)]
        slot = (width - left) / len(shown)
        labels = {at: _short(name, int(slot / _LETTER)) for at, name in shown}
        x = Scale(x.ticks, left + slot / 2, width - slot / 2)
    else:
        labels = {t: round_x.label(t) for t in round_x.ticks if xs[0] - 1e-9 <= t <= xs[-1] + 1e-9}
    marks = [text(x(tick), height - 6, label, "middle", "tick") for tick, label in labels.items()]
    for tick in y.ticks:
        marks.append(_line(left, y(tick), width, y(tick), "grid" if tick else "zero"))
        marks.append(text(left - 5, y(tick) + 4, y.label(tick), "end", "tick"))
    for k, (colour, points) in enumerate(series):
        # Of two or three lines the earlier are wider, so that they show where they coincide.
        stroke = 1.8 + (1.4 * (len(series) - 1 - k) if len(series) < 4 else 0)
        dotted = len(points) <= 16 or any(value is None for _, value in points)
        path, pen, dots = "", "M", ""
        for at, value in points:
            if value is not None:
                path += f"{pen}{x(at)} {y(value)}"
                dots += f"M{x(at)} {y(value)}h0" if dotted else ""
            pen = "M" if value is None else "L"
        drawn = Markup('<path class="series" d="{}" stroke="{}" stroke-width="{:.1f}"/>')
        marks += [drawn.format(path, colour, stroke), drawn.format(dots, colour, stroke + 4)]
    return frame(title, width, height, marks)


def columns(
    title: str,
    values: Mapping[str, float | None],
    size: tuple[int, int],
    span: Sequence[float],
    marks: Sequence[float] = (),
) -> Markup:
    """A column for each label, in the colour of a gain or a loss. `span` sets a shared scale.

    Each of `marks` is a dashed line, at that many columns from the left.
    """
    width, height = size
    y = Scale.of([0, *span], height - 24, 8, 3)
    left = 10 + max(_width(y.label(tick)) for tick in y.ticks)
    slot = (width - left) / len(values)
    every, thickness = ceil((max(map(_width, values)) + 6) / slot), min(0.7 * slot, 44)
    drawn = []
    for tick in y.ticks:
        drawn.append(_line(left, y(tick), width, y(tick), "grid" if tick else "zero"))
        drawn.append(text(left - 5, y(tick) + 4, y.label(tick), "end", "tick"))
    for k, (label, value) in enumerate(values.items()):
        middle = left + (k + 0.5) * slot
        if k % every == 0 and middle + _width(label) / 2 <= width + 4:
            drawn.append(text(middle, height - 6, label, "middle", "tick"))
        if value:
            top, tall = min(y(value), y(0)), max(abs(y(value) - y(0)), 0.8)
            drawn.append(_box(middle - thickness / 2, top, thickness, tall, _colour(value)))
    drawn += [_line(left + at * slot, 2, left + at * slot, height - 20, "turn") for at in marks]
    return frame(title, width, height, drawn)


def captioned_bars(title: str, rows: Sequence[Bar], colours: Sequence[str]) -> Markup:
    """Bars under labels that may be whole sentences, for a desk and for a phone."""
    kinds = {WIDTH: "for-desks", _NARROW: "for-phones"}
    return Markup("").join(_captioned(title, rows, colours, *each) for each in kinds.items())


def _captioned(
    title: str, rows: Sequence[Bar], colours: Sequence[str], width: int, kind: str
) -> Markup:
    x = _with_room([0, *(value for row in rows for value in row.values)], width, width // 130 + 1)
    marks, y = [], 0
    for row in rows:
        for words, look in ((row.label, "figure"), (row.note, "remark")):
            for line in textwrap.wrap(words, int(width / _LETTER)):
                marks.append(text(0, y := y + _LINE - 1, line, "start", look))
        top, y = y + 6, y + 8 + 9 * len(row.values)
        marks += [_line(x(t), top - 2, x(t), y, "grid" if t else "zero") for t in x.ticks]
        for lane, value in enumerate(row.values):
            start, length = min(x(0), x(value)), max(abs(x(value) - x(0)), 0.8)
            marks += [_box(start, top + 9 * lane, length, 9, colours[lane])] if value else []
        y += 4
    marks += [text(x(tick), y + 11, x.label(tick), "middle", "tick") for tick in x.ticks]
    return frame(title, width, y + 18, marks, kind)


def _colour(change: float) -> str:
    return GAIN if change > 0 else LOSS


def _box(x: float, y: float, width: float, height: float, colour: str) -> Markup:
    box = Markup('<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}"/>')
    return box.format(x, y, width, height, colour)


def _width(words: str) -> float:
    return sum(_CAPITAL if letter.isupper() else _LETTER for letter in words)


def _short(label: str, most: int = _LONGEST_LABEL) -> str:
    return label if len(label) <= most else label[: most - 1] + "…"


def text(x: float, y: float, words: str, anchor: str, kind: str = "label") -> Markup:
    words = without_code_marks(words)
    shown = words if kind in ("figure", "remark") else _short(words)
    whole = f"<title>{escape(words)}</title>" if shown != words else ""
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return Markup(f'<text class="{kind}" {place}>{escape(shown)}{whole}</text>')


def _line(x1: float, y1: float, x2: float, y2: float, kind: str) -> Markup:
    return Markup(f'<path class="{kind}" d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}"/>')


def frame(
    title: str, width: int, height: float, marks: Sequence[Markup], kind: str = "drawing"
) -> Markup:
    element = Markup('<svg viewBox="0 0 {} {}" class="{}" role="img" aria-label="{}">{}</svg>')
    return element.format(width, height, kind, without_code_marks(title), Markup("").join(marks))
