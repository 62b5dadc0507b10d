"""Size against speed on the unseen set: the measurements, and an SVG chart of their table.

Without those files it shows the everyday set, and its title says so.

The chart has no background. Its colours are all of middling lightness, so it can be read on a white
page and on a black one, and each codec also has a shape of its own.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import geometric_mean

from benchmarks import inputs
from benchmarks.report import print_table
from benchmarks.rivals import speeds_of

LEVELS = {"gzip": (1, 6, 9), "zstd": (1, 3, 9, 19), "xz": (1, 6), "udz": (1, 6, 9)}
_INK = "#767d86"
# Each codec's colour, and the outline of its mark around the origin.
_STYLES = {
    "gzip": (_INK, "M-4-4h8v8h-8z"),
    "zstd": ("#2f7fdb", "M0-5.5l5.5 9.5h-11z"),
    "xz": ("#1c9160", "M0-5.5l5.5 5.5l-5.5 5.5l-5.5-5.5z"),
    "udz": ("#dd4f1e", "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0z"),
}
# In pixels: the whole picture, and the edges of the two panels.
_WIDTH, _HEIGHT, _TOP, _BOTTOM = 896, 440, 64, 384
_PANELS = {"Compressing": (62, 448), "Decompressing": (482, 868)}
_LETTER_WIDTH, _LINE_HEIGHT = 7.6, 13

Spot = tuple[float, float]
Box = tuple[float, float, float, float]


def run() -> None:
    names = [f"{codec}-{level}" for codec, levels in LEVELS.items() for level in levels]
    unseen = inputs.unseen_files()
    title = inputs.UNSEEN_SET if unseen else inputs.EVERYDAY_SET
    results = speeds_of(unseen or inputs.everyday_files(), names)
    rows = (
        [
            name,
            f"{100 * geometric_mean(results.size.ratios(name, 'bytes')):.2f}",
            f"{geometric_mean(results.compress.ratios(name, None)):,.1f}",
            f"{geometric_mean(results.decompress.ratios(name, None)):,.0f}",
        ]
        for name in names
    )
    headings = [f"{title}: mean", "size, % of the original", "compress, MB/s", "decompress, MB/s"]
    print_table(headings, rows)


@dataclass(frozen=True)
class _Axis:
    """Places the values from `low` to `high` between two pixels."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)


def draw(table: str) -> str:
    """From the table that `run` printed, so that the chart and the page cannot disagree."""
    rows = [line.strip("| ").split(" | ") for line in table.strip().splitlines()[2:]]
    names = [row[0] for row in rows]
    sizes, *speeds = ([float(row[n].replace(",", "")) for row in rows] for n in (1, 2, 3))
    step = next(step for step in (1, 2, 5, 10, 20, 50) if max(sizes) - min(sizes) <= 7 * step)
    first, last = math.floor(min(sizes) / step - 0.3), math.ceil(max(sizes) / step + 0.3)
    y = _Axis(max(first, 0) * step, last * step, _BOTTOM, _TOP)
    files = table.strip().lstrip("| ").partition(":")[0]
    title = f"Size against speed on the {files} files, on one thread"
    middle = (_TOP + _BOTTOM) / 2
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
        f'width="{_WIDTH}" role="img" font-family="Helvetica, Arial, DejaVu Sans, sans-serif" '
        f'font-size="13" text-anchor="middle" fill="{_INK}">',
        f"<title>{title}</title>",
        _text(_WIDTH / 2, 20, f"{title}. Lower is smaller, and further right is faster."),
        _text(-middle, 16, "size, % of the original", 'transform="rotate(-90)"'),
    ]
    for size in range(int(y.low), int(y.high) + 1, step):
        parts.append(_text(54, y(size) + 4, str(size), 'text-anchor="end"'))
        parts += (_rule(f"M{left} {y(size)}H{right}") for left, right in _PANELS.values())
    for heading, each in zip(_PANELS, speeds, strict=True):
        parts += _panel(heading, names, each, [y(size) for size in sizes])
    return "\n".join([*parts, "</svg>\n"])


def _panel(heading: str, names: list[str], speeds: list[float], ys: list[float]) -> Iterator[str]:
    left, right = _PANELS[heading]
    # A speed that the table rounds to 0 has no logarithm.
    logs = [math.log10(max(speed, 0.05)) for speed in speeds]
    margin = 0.12 * (max(logs) - min(logs)) + 0.02
    x = _Axis(min(logs) - margin, max(logs) + margin, left, right)
    yield _text((left + right) / 2, _TOP - 12, heading, 'font-size="15" font-weight="bold"')
    yield _text((left + right) / 2, _BOTTOM + 42, "MB/s, on a logarithmic scale")
    digits = (1, 2, 5) if x.high - x.low < 2.5 else (1, 3)
    for tick in (digit * 10.0**power for power in range(-2, 6) for digit in digits):
        if left <= (at := x(math.log10(tick))) <= right:
            yield _rule(f"M{at} {_TOP}V{_BOTTOM}")
            yield _text(at, _BOTTOM + 18, f"{tick:,g}")
    spots = {name: (x(log), y) for name, log, y in zip(names, logs, ys, strict=True)}
    labels = _place_labels(spots, left, right)
    for codec, group in groupby(names, lambda name: name.partition("-")[0]):
        (colour, mark), members = _STYLES[codec], list(group)
        line = "L".join("{} {}".format(*spots[name]) for name in members)
        yield f'<g fill="{colour}" font-weight="{"bold" if codec == "udz" else "normal"}">'
        yield f'<path d="M{line}" fill="none" stroke="{colour}" stroke-opacity=".6"/>'
        for name in members:
            yield '<path d="{}" transform="translate({} {})"/>'.format(mark, *spots[name])
            yield _text(labels[name][0], labels[name][1] + 4.5, name)
        yield "</g>"


def _place_labels(spots: dict[str, Spot], left: float, right: float) -> dict[str, Spot]:
    """The middle of each label: the first place around its mark that covers least of the rest."""
    taken: list[Box] = [(x - 6, y - 6, x + 6, y + 6) for x, y in spots.values()]
    taken += [(left - 99, 0, left, _HEIGHT), (right, 0, right + 99, _HEIGHT)]
    for (name, (x, y)), (after, (x2, y2)) in pairwise(spots.items()):
        if name.partition("-")[0] == after.partition("-")[0]:
            # The line between two levels counts as a row of dots.
            dots = ((x + (x2 - x) * n / 20, y + (y2 - y) * n / 20) for n in range(20))
            taken += ((at - 1, height - 1, at + 1, height + 1) for at, height in dots)
    labels = {}
    for name, (x, y) in reversed(spots.items()):
        half = len(name) * _LETTER_WIDTH / 2
        side, corner = half + 9, half + 4
        offsets = [(side, 0), (-side, 0), (0, 15), (0, -15)]
        offsets += [(dx, dy) for dx in (corner, -corner) for dy in (13, -13)]
        boxes = [
            (x + dx - half, y + dy - _LINE_HEIGHT / 2, x + dx + half, y + dy + _LINE_HEIGHT / 2)
            for dx, dy in offsets
        ]
        best = min(boxes, key=lambda box: sum(_overlap(box, other) for other in taken))
        taken.append(best)
        labels[name] = (best[0] + best[2]) / 2, (best[1] + best[3]) / 2
    return labels


def _overlap(a: Box, b: Box) -> float:
    width, height = min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])
    return max(width, 0) * max(height, 0)


def _text(x: float, y: float, words: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}"{attributes and " " + attributes}>{words}</text>'


def _rule(path: str) -> str:
    return f'<path d="{path}" stroke="{_INK}" stroke-opacity=".22"/>'
