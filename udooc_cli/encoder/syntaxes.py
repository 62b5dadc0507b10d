"""How a block's lines are split into values, chosen on a sample.

A table that plainly is one needs no trial. Otherwise each syntax that the sample makes plausible
is tried on it. Whatever is chosen here is only tried first: blocks.py checks the real result.
"""

from __future__ import annotations

from udooc_cli.encoder import tuning
from udooc_cli.encoder.groups import hash_key
from udooc_cli.encoder.seeding import is_prose
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    # The kind, the delimiter and the detail, as in kernels/c/columns/encode/encode.h.
    Syntax = tuple[int, int, int]

RUNNING_TEXT, TABLE, SPACED, WHOLE_LINES = range(4)

_RUNNING = (RUNNING_TEXT, 0, 0)
_DELIMITERS = b"\t,;|"
_SAMPLE_PIECES = 4
_COUNTED_LINES = 128
_LONGEST_RECORD = 8
_LINE_GLANCE, _LONG_LINE = 1 << 16, 1 << 14
# A table with this many columns may have a few of its own, and then one for each of many samples.
_WIDE_TABLE, _OWN_CELLS = 32, 10
_NOT_DIGITS = bytes(set(range(256)) - set(b"0123456789"))
_DIGITS_ALONE = bytes.maketrans(_NOT_DIGITS, b" " * len(_NOT_DIGITS))


class Plan:
    """`prices` has the bits a byte of each syntax that was tried, and under None of plain text.

    `syntaxes` are those worth coding in full, the likeliest first. There are none for prose.
    """

    def __init__(self) -> None:
        self.prices: dict[Syntax | None, float] = {}
        self.syntaxes: list[Syntax] = []
        # The best syntax's price, as a share of plain text's. It is 0 if no trial was needed.
        self.share_of_text = 0.0
        self.has_prose = False  # beside whatever else, so that it may be better divided

    @property
    def favours_columns(self) -> bool:
        return bool(self.syntaxes) and self.share_of_text < tuning.COLUMNS_FIRST_FACTOR

    @property
    def is_sure_of_columns(self) -> bool:
        return bool(self.syntaxes) and self.share_of_text < tuning.SURE_COLUMNS_FACTOR


def make_plan(
    data: memoryview,
    spelling: int,
    escape: Callable[[memoryview], memoryview],
    effort: tuning.ColumnEffort,
) -> Plan:
    plan = Plan()
    size = max(len(data) // effort.plan_share, tuning.PLAN_SAMPLE_BYTES)
    # Long lines need a larger sample, unless they are so long that they are cut into records.
    line_size = _LINE_GLANCE // (_native.newlines_in(data[len(data) // 2 :][:_LINE_GLANCE]) or 1)
    size = max(
        size, min(tuning.PLAN_SAMPLE_LINES * line_size, len(data) // 8) * (line_size < _LONG_LINE)
    )
    sample, data_share = _whole_lines(data, size, escape)
    lines = [line for line in sample.split(b"\n")[:-1] if len(line) > 1]
    step = len(lines) // _COUNTED_LINES * 2 + 2
    # In pairs of neighbours.
    lines = [line for at in range(0, len(lines) - 1, step) for line in lines[at : at + 2]]
    if 2 * sum(line.lstrip(b" ,")[:2] == b'{"' for line in lines) > len(lines):
        plan.syntaxes = [_RUNNING]
        return plan
    tables = [_table_signs(lines, delimiter) for delimiter in _DELIMITERS]
    # Tabs are seldom there by chance, so they outrank any other delimiter.
    regular = [each for each in tables if each[0] > 0.9 and each[1] > 1]
    regular = regular[:1] if regular[:1] == tables[:1] else regular
    _, width, delimiter = max(regular or tables)
    if len(regular) == 1 and width > 3 and not _are_bracketed(lines):
        plan.syntaxes = [(TABLE, delimiter, 0)]
    else:
        candidates = [(TABLE, each, 0) for agreeing, _, each in tables if agreeing > 0.4]
        candidates += _other_syntaxes(sample, lines)
        size = len(sample) // _SAMPLE_PIECES + 1
        pieces = (memoryview(sample)[at : at + size] for at in range(0, len(sample), size))
        plan.has_prose = bool(candidates) and any(map(is_prose, pieces))
        is_plain = len(candidates) == 1 or (effort.is_hasty and candidates[:1] == [_RUNNING])
        if is_plain and _digit_share(sample) > tuning.SURE_DIGIT_SHARE:
            plan.syntaxes = candidates[:1]
        else:
            _try_syntaxes(plan, sample, spelling, candidates, effort)
    is_wide = width >= _WIDE_TABLE and sample.count(b"\n") / data_share < 4 * width
    if is_wide and plan.syntaxes[:1] == [(TABLE, delimiter, 0)]:
        # Cells that are records themselves would each get a set of columns that are far too short.
        cells = lines[len(lines) // 2].split(bytes([delimiter]))
        many_parts = [len(cell.translate(_DIGITS_ALONE).split()) > 6 for cell in cells]
        are_records = 2 * sum(many_parts) > len(cells)
        plan.syntaxes[: int(are_records)] = [(TABLE, delimiter, _OWN_CELLS)]
    return plan


def _digit_share(sample: bytes) -> float:
    part = sample[:: len(sample) // 4096 | 1]
    return len(part.translate(None, _NOT_DIGITS)) / len(part)


def _whole_lines(
    data: memoryview, size: int, escape: Callable[[memoryview], memoryview]
) -> tuple[bytes, float]:
    """About `size` bytes from all over the block, in lines unless those are very long, and what
    share of the block that is."""
    if 2 * size >= len(data):
        return bytes(escape(data)), 1
    pieces, piece_size, share = [], size // _SAMPLE_PIECES, 0.0
    for number in range(_SAMPLE_PIECES):
        start = ((2 * number + 1) * len(data) // (2 * _SAMPLE_PIECES) - piece_size // 2) & ~1
        source = data[start : start + 2 * piece_size & ~1]
        window = bytes(escape(source))
        start = window.find(b"\n", 0, len(window) // 4) + 1
        stop = start + len(window) // 2
        pieces.append(window[start : window.find(b"\n", stop) + 1 or stop])
        share += len(pieces[-1]) / len(window) * len(source) / len(data)
    return b"".join(pieces), share


def _table_signs(lines: list[bytes], delimiter: int) -> tuple[float, int, int]:
    """The share of pairs of lines that have as many cells, the usual number, and `delimiter`."""
    widths = [
        b"".join(line.split(b'"')[::2]).count(delimiter) + 1 if delimiter in line else 1
        for line in lines
    ]
    agreeing = [
        one for one, other in zip(widths[::2], widths[1::2], strict=True) if one == other > 1
    ]
    return (
        len(agreeing) / max(len(lines) // 2, 1),
        sorted(agreeing or [0])[len(agreeing) // 2],
        delimiter,
    )


def _are_bracketed(lines: list[bytes]) -> bool:
    """As JSON, SQL and many logs are, whose commas separate no cells."""
    return 2 * sum(line.lstrip(b" ,")[:1] in b"{[(<" for line in lines) > len(lines)


def _other_syntaxes(sample: bytes, lines: list[bytes]) -> list[Syntax]:
    syntaxes = []
    part = sample[:: len(sample) // 4096 | 1]
    signs = _digit_share(sample) + 2 * sum(map(part.count, b'"=<')) / len(part)
    if signs > tuning.LEAST_VALUE_SIGNS:
        syntaxes.append(_RUNNING)
    widths = [len(line.split()) for line in lines]
    commonest = sorted(set(widths), key=widths.count)[-3:]
    if 4 * sum(map(widths.count, commonest)) > 3 * len(lines):
        is_list = widths.count(1) > 0.9 * len(lines)
        if is_list or (syntaxes and 8 * sum(b'"' in line for line in lines) < len(lines)):
            syntaxes.append((WHOLE_LINES, 0, 1) if is_list else (SPACED, 0, 0))
    if period := _period(sample[: len(sample) // _SAMPLE_PIECES]):
        syntaxes.append((WHOLE_LINES, 0, period))
    return syntaxes


def _period(piece: bytes) -> int:
    """How many lines a record has, if one of each record's starts with the same sign."""
    starts = bytes(line[0] if line else 0 for line in piece.split(b"\n", 96)[:-1])
    if len(starts) < 3 * _LONGEST_RECORD or starts.count(starts[0]) == len(starts):
        return 0
    for period in range(2, _LONGEST_RECORD + 1):
        for each in (starts[phase::period] for phase in range(period)):
            if each.count(each[0]) == len(each) and 2 * starts.count(each[0]) <= len(starts) + 1:
                return period
    return 0


def _try_syntaxes(
    plan: Plan, sample: bytes, spelling: int, candidates: list[Syntax], effort: tuning.ColumnEffort
) -> None:
    if not candidates:
        return
    plan.prices[None] = _native.price_text(sample) / len(sample)
    scores = {}
    for syntax in candidates:
        try:
            bits = _native.price_columns(
                sample, spelling, syntax, effort.for_c, 2 * len(sample), hash_key()
            )
        except OverflowError:
            continue
        plan.prices[syntax] = bits / len(sample)
        scores[syntax] = plan.prices[syntax] * (tuning.TABLE_FACTOR if syntax[1:] != (0, 0) else 1)
    bar = plan.prices[None] * tuning.COLUMNS_TRIED_FACTOR
    ranked = sorted((each for each in scores if scores[each] < bar), key=scores.__getitem__)
    close = [each for each in ranked[1:] if scores[each] < scores[ranked[0]] * effort.close]
    plan.syntaxes = ranked[:1] + close
    if ranked:
        plan.share_of_text = plan.prices[ranked[0]] / plan.prices[None]
