"""Size against speed as an SVG: for each file, one panel to compress and one to decompress."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

from udooc_cli.paper.bench.speed import SpeedRow

_PANEL_WIDTH, _PANEL_HEIGHT = 520, 460
_LEFT, _RIGHT, _TOP, _BOTTOM = 64, 24, 60, 56
_CHARACTER_WIDTH, _LINE_HEIGHT = 6.6, 12
_COLOURS = {"udz-": "#c2410c", "udz-g": "#a16207"}
_PEER_COLOUR = "#1e4f7a"

_Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class _Axes:
    """Speed runs across in powers of ten; size runs down, so that up and right are better."""

    decades: range
    smallest: float
    largest: float
    step: float

    def x(self, speed: float) -> float:
        share = (math.log10(speed) - self.decades[0]) / (len(self.decades) - 1)
        return _LEFT + share * (_PANEL_WIDTH - _LEFT - _RIGHT)

    def y(self, size: float) -> float:
        share = (size - self.smallest) / (self.largest - self.smallest)
        return _TOP + share * (_PANEL_HEIGHT - _TOP - _BOTTOM)


def plot(results: Sequence[tuple[str, Sequence[SpeedRow]]]) -> str:
    """`results` pairs each file's printable name with its rows."""
    width, height = 2 * _PANEL_WIDTH, len(results) * _PANEL_HEIGHT
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}"'
        f' height="{height}" font-family="sans-serif" font-size="11">',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for line, (name, rows) in enumerate(results):
        for column, direction in enumerate(("compress", "decompress")):
            corner = f"{column * _PANEL_WIDTH} {line * _PANEL_HEIGHT}"
            parts += [
                f'<g transform="translate({corner})">',
                *_panel(name, rows, direction),
                "</g>",
            ]
    return "\n".join([*parts, "</svg>", ""])


def _panel(name: str, rows: Sequence[SpeedRow], direction: str) -> Iterator[str]:
    speeds = [max(getattr(row, f"{direction}_mb_s"), 1e-3) for row in rows]
    axes = _fit_axes(speeds, [row.share_of_gzip for row in rows])
    title = f"{name if len(name) <= 40 else '...' + name[-37:]}: {direction}"
    yield _text(_LEFT, 26, title, 'font-size="15" font-weight="bold"')
    yield _text(_LEFT, 44, "Higher is smaller; further right is faster.", 'fill="#555"')
    yield from _grid(axes)
    points = [(axes.x(x), axes.y(row.share_of_gzip)) for x, row in zip(speeds, rows, strict=True)]
    taken = [(x - 4, y - 4, x + 4, y + 4) for x, y in points]
    for row, (x, y) in zip(rows, points, strict=True):
        fill = f'fill="{_COLOURS.get(row.codec.rstrip("0123456789"), _PEER_COLOUR)}"'
        taken.append(box := _place_label(x, y, len(row.codec) * _CHARACTER_WIDTH, taken))
        yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" {fill}/>'
        yield _text(box[0], box[3] - 2, row.codec, fill)


def _fit_axes(speeds: list[float], sizes: list[float]) -> _Axes:
    first = math.floor(math.log10(min(speeds)))
    decades = range(first, math.floor(math.log10(max(speeds))) + 2)
    steps = (factor * 10.0**power for power in range(-1, 20) for factor in (1, 2, 5))
    step = next(step for step in steps if max(sizes) - min(sizes) < 8 * step)
    return _Axes(decades, min(sizes) // step * step, (max(sizes) // step + 1) * step, step)


def _grid(axes: _Axes) -> Iterator[str]:
    right, bottom = _PANEL_WIDTH - _RIGHT, _PANEL_HEIGHT - _BOTTOM
    for speed in (10.0**decade for decade in axes.decades):
        yield f'<path d="M{axes.x(speed):.1f} {_TOP}V{bottom}" stroke="#ddd"/>'
        yield _text(axes.x(speed), bottom + 16, f"{speed:g}", 'text-anchor="middle"')
    for line in range(round((axes.largest - axes.smallest) / axes.step) + 1):
        size = axes.smallest + line * axes.step
        yield f'<path d="M{_LEFT} {axes.y(size):.1f}H{right}" stroke="#ddd"/>'
        yield _text(_LEFT - 8, axes.y(size) + 4, f"{size:.1f}", 'text-anchor="end"')
    yield _text((_LEFT + right) / 2, bottom + 36, "MB/s", 'text-anchor="middle"')
    upright = 'text-anchor="middle" transform="rotate(-90)"'
    yield _text(-(_TOP + bottom) / 2, 24, "size as a share of gzip -9", upright)


def _place_label(x: float, y: float, width: float, taken: list[_Box]) -> _Box:
    """The nearest place around a point that covers nothing else."""
    corners = [(x + 7, y - 6), (x - 7 - width, y - 6)]
    for rise in (-18, 6, -30, 18):
        corners += [(x - width / 2, y + rise), (x + 4, y + rise), (x - 4 - width, y + rise)]
    boxes = [(left, top, left + width, top + _LINE_HEIGHT) for left, top in corners]
    inside = [box for box in boxes if box[0] >= _LEFT and box[2] <= _PANEL_WIDTH]
    return min(inside, key=lambda box: sum(_overlap(box, other) for other in taken))


def _overlap(a: _Box, b: _Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def _text(x: float, y: float, text: str, attributes: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{escape(text)}</text>'
