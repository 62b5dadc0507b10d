"""Planning a block: how its text is read, chosen by what each way would cost on a sample.

Coding a block takes many passes, so it must not be done twice just to see which way is better.
Instead each plausible reading is tried on a few kilobytes from all over the block, and priced by a
quick model of the coder (kernels/c/fields/encode/estimate.c). The result is a `Plan`, a plain value
that fields.py applies and that `udz analyze --plan` shows.
"""

from __future__ import annotations

from array import array
from itertools import pairwise

from udooc_cli.encoder import tuning
from udooc_cli.encoder.groups import hash_key
from udooc_cli.encoder.seeding import utf16_low_bytes
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from udooc_cli.encoder.policies import Prices

# The syntaxes, as kernels/c/fields/encode/items.h numbers and describes them.
AS_VALUES, AS_FIELDS, AS_WORDS, AS_TABLE = range(4)
_DELIMITERS, _DIGITS = b"\t,;|", b"0123456789"
_NOT_MARKS = bytes(range(256)).translate(None, _DELIMITERS + b"\r\n")
_LINE_FEED, _CARRIAGE_RETURN = b"\n\r"
_WINDOWS_IN_SAMPLE, _SECOND_SAMPLE_FACTOR = 8, 3
_FORMLESS_FACTOR = 2
_NO_PRICE = float("inf")

# A syntax, the byte that ends a line, the delimiter or 0, and whether cells lose their quotes.
Reading = tuple[int, int, int, bool]


class Division:
    """A place with many rare values: a sample of them, and the syntax to read them under."""

    def __init__(self, sample: bytes, prices: list[float], least_gain: float) -> None:
        """`prices`, one for each syntax, and `least_gain` are in bits a byte."""
        self.sample = sample
        self.syntax = (
            prices.index(min(prices)) if prices[0] - min(prices) > least_gain else AS_VALUES
        )


class Plan:
    """The readings of a block, cheapest first, each after its price in bits for a byte.

    Reading a block as words makes a phrase block of it, and any other reading a field block. A
    field block's `divisions`, by place, and its `states` depend on which values recur anywhere in
    it, so they are filled in once the whole block has been tokenized.
    """

    def __init__(
        self, prices: list[tuple[float, Reading]], utf16_low_byte: int | None, is_mixed: bool
    ) -> None:
        """A mixed block may hold several kinds of text, so it is worth a look for their edges."""
        self.is_mixed = is_mixed
        self.prices = sorted(prices)
        self.utf16_low_byte = utf16_low_byte
        self.divisions: dict[int, Division] = {}
        self.states: Prices | None = None

    @property
    def is_fields(self) -> bool:
        return self.prices[0][1][0] != AS_WORDS

    @property
    def field_readings(self) -> list[Reading]:
        return [reading for _, reading in self.prices if reading[0] != AS_WORDS]

    def copy(self) -> Plan:
        """Without what a whole block has added."""
        return Plan(self.prices, self.utf16_low_byte, self.is_mixed)

    def halves(self, data: memoryview) -> tuple[memoryview, memoryview]:
        """For a block that takes too much memory. They meet at a line's end, if one is near."""
        middle = len(data) // 4 * 2
        if self.utf16_low_byte is None:
            middle += bytes(data[middle : middle + len(data) // 64]).find(self.prices[0][1][1]) + 1
        return data[:middle], data[middle:]

    def text_of(self, data: memoryview) -> memoryview:
        """What is tokenized. In UTF-16 each unit's low byte stands in for it."""
        return _narrowed(data, self.utf16_low_byte)


def make_plan(data: memoryview) -> Plan:
    low_byte = None if len(data) % 2 else utf16_low_bytes(bytes(data[: tuning.PLAN_SAMPLE_BYTES]))
    text = _narrowed(data, low_byte)
    start = bytes(text[: tuning.PLAN_SAMPLE_BYTES])
    has_returns = start.count(_CARRIAGE_RETURN) > 4 * start.count(_LINE_FEED)
    newline = _CARRIAGE_RETURN if has_returns else _LINE_FEED
    windows = _windows(text, tuning.PLAN_SAMPLE_BYTES, newline)
    shares = sorted(map(_digit_share, windows))
    digits = shares[len(shares) // 2]
    prices = _prices(b"".join(windows), newline, digits, len(text))
    # To mistake the kind of block is the costliest error, so a close call gets a longer look.
    larger = _SECOND_SAMPLE_FACTOR * tuning.PLAN_SAMPLE_BYTES
    if _kind_is_in_doubt(prices) and len(text) > _WINDOWS_IN_SAMPLE * larger:
        prices = _prices(b"".join(_windows(text, larger, newline)), newline, digits, len(text))
    return Plan(prices, low_byte, shares[-1] > tuning.MIXED_FACTOR * shares[0])


def _prices(sample: bytes, newline: int, digits: float, size: int) -> list[tuple[float, Reading]]:
    """`digits` is their share in a typical part of the text."""
    prices, is_formless = [], size > tuning.SMALL_BLOCK_BYTES
    for factor, reading in _field_readings(sample, newline):
        fields = _tokenized(sample, reading)
        prices.append((_estimate(fields, len(sample), size) * factor, reading))
        is_formless &= prices[-1][0] > tuning.FORMLESS_BITS and _has_few_repeats_of_places(fields)
    if is_formless:
        # Nearly all of it would go into the table, which is slow to write and to read.
        prices, digits = [(_FORMLESS_FACTOR * price, reading) for price, reading in prices], 0
    if digits <= tuning.WORDLESS_DIGIT_SHARE:
        words = AS_WORDS, newline, 0, False
        # A long run of ASCII letters is an id or a sequence. In other scripts it is several words.
        price = _estimate(_tokenized(sample, words), len(sample), size, recurs=not sample.isascii())
        factor = tuning.PHRASES_FACTOR + tuning.PHRASES_DIGIT_FACTOR * digits * digits
        prices.append((price * factor, words))
    return prices


def _has_few_repeats_of_places(fields: _native.Fields) -> bool:
    places = len(memoryview(_native.rare_values(fields)).cast("I"))
    return 4 * places > _native.field_counts(fields)[0] > 1


def _kind_is_in_doubt(prices: list[tuple[float, Reading]]) -> bool:
    limit = min(prices)[0] * tuning.DOUBT_FACTOR
    return len({reading[0] == AS_WORDS for price, reading in prices if price <= limit}) > 1


def plan_divisions(
    fields: _native.Fields, newline: int, least_gain: float
) -> tuple[bytes, dict[int, Division]]:
    """For each place, the syntax under which its rare values are read again; and why.

    Dividing takes time, so a place is divided only to save at least `least_gain` bits.
    """
    sizes = memoryview(_native.rare_values(fields)).cast("I")
    wanted = tuning.RARE_SAMPLE_BYTES
    # Hardly any place saves more than a bit for each byte.
    least = max(least_gain, wanted)
    syntaxes = bytearray(len(sizes))
    divisions: dict[int, Division] = {}
    if max(sizes) < least:
        return bytes(syntaxes), divisions
    shares = array("I", [0xFFFFFFFF * wanted // size if size >= least else 0 for size in sizes])
    for place, sample in _native.rare_samples(fields, shares, 2 * wanted).items():
        prices = _division_prices(sample, newline, sizes[place])
        divisions[place] = Division(sample, prices, least_gain / sizes[place])
        syntaxes[place] = divisions[place].syntax
    return bytes(syntaxes), divisions


def _division_prices(sample: bytes, newline: int, size: int) -> list[float]:
    """Whole, as fields and as words. A syntax that finds no parts has no price."""

    def price_under(syntax: int) -> float:
        fields = _tokenized(sample, (AS_VALUES, newline, 0, False))
        if syntax != AS_VALUES:
            # The values are all in the second place, after that of a record.
            _native.divide(fields, bytes([AS_VALUES, syntax]))
            if 2 * _native.field_counts(fields)[0] <= 3 * sample.count(newline):
                return _NO_PRICE
        return _estimate(fields, len(sample), size, recurs=False)

    is_numbers = not sample.translate(None, _DIGITS + b"+-.\r\n")
    as_fields = _NO_PRICE if is_numbers else price_under(AS_FIELDS) * tuning.INTO_FIELDS_FACTOR
    # Times and ids are single fields, and have no words.
    if as_fields == _NO_PRICE and _digit_share(sample) > tuning.WORDLESS_DIGIT_SHARE:
        return [0.0, _NO_PRICE, _NO_PRICE]
    return [price_under(AS_VALUES), as_fields, price_under(AS_WORDS)]


def _field_readings(sample: bytes, newline: int) -> Iterator[tuple[float, Reading]]:
    """Each with a factor on its price. The commas of JSON are not worth a try as a delimiter."""
    yield tuning.RUNNING_TEXT_FACTOR, (AS_FIELDS, newline, 0, False)
    line_end, marks = bytes([newline]), sample.translate(None, _NOT_MARKS)
    is_json = 2 * (sample.count(b'":') - sample.count(b'"":')) > marks.count(b",")
    for delimiter in _DELIMITERS.replace(b"," * is_json, b""):
        others = (_DELIMITERS + b"\r\n").translate(None, bytes([delimiter, newline]))
        counts = [*map(len, marks.translate(None, others).split(line_end))]
        if _are_rows(counts):
            strips_quotes = sample.count(b'"%c"' % delimiter) >= len(counts) - 1
            yield 1, (AS_TABLE, newline, delimiter, strips_quotes)


def _are_rows(counts: list[int]) -> bool:
    """Whether a third of the lines have the delimiter, and most about as often as the last."""
    rows = [count for count in counts if count]
    alike = sum(4 * abs(one - other) < other for one, other in pairwise(rows))
    return len(rows) > 1 and 3 * len(rows) >= len(counts) and 3 * alike >= 2 * len(rows) - 2


def _tokenized(sample: bytes, reading: Reading) -> _native.Fields:
    # With room for the most items that any text of this size can have.
    return _native.tokenize(sample, hash_key(), tuning, reading, 3 * len(sample) + 2)


def _estimate(fields: _native.Fields, sampled: int, size: int, *, recurs: bool = True) -> float:
    """Bits for a byte in a text of `size` bytes.

    `recurs` is False where it is known that only short words come again.
    """
    known, words, names, sentences, items = _native.estimate(fields)
    # Products only, since `**` may round differently on another machine.
    for _ in range((size // sampled).bit_length() - 1):
        words *= tuning.NEW_WORD_DECAY
        names *= tuning.NEW_NAME_DECAY if recurs else tuning.NEW_SENTENCE_DECAY
        sentences *= tuning.NEW_SENTENCE_DECAY
    return known + words + names + sentences + items * tuning.ITEM_BITS / sampled


def _narrowed(data: memoryview, low_byte: int | None) -> memoryview:
    return data if low_byte is None else memoryview(bytes(data)[low_byte::2])


def _digit_share(text: bytes) -> float:
    return 1 - len(text.translate(None, _DIGITS)) / len(text)


def _windows(text: memoryview, size: int, newline: int) -> list[bytes]:
    """Pieces from all over the text, in whole lines unless those are very long."""
    if len(text) <= 2 * size:
        return [bytes(text)]
    stride, width = len(text) // _WINDOWS_IN_SAMPLE, size // _WINDOWS_IN_SAMPLE
    windows = []
    for index in range(_WINDOWS_IN_SAMPLE):
        start = index * stride + (stride - width) // 2
        around = bytes(text[start : start + 5 * width])
        first = around.find(newline, 0, 2 * width) + 1
        windows.append(around[first : around.find(newline, first + width) + 1 or first + width])
    return [*filter(None, windows)]
