"""Planning a block: how its text is read, chosen by what each way would cost on a sample.

Coding a block takes many passes, so it must not be done twice just to see which way is better.
Instead each plausible reading is tried on a few kilobytes from all over the block, and priced by a
quick model of the coder (kernels/c/fields/encode/estimate.c). The result is a `Plan`, a plain value
that fields.py applies and that `udz analyze --plan` shows.
"""

from __future__ import annotations

from array import array

from udooc_cli.alphabet import tuning
from udooc_cli.alphabet.groups import hash_key
from udooc_cli.alphabet.seeding import utf16_low_bytes
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from udooc_cli.alphabet.policies import Prices

# The syntaxes, as kernels/c/fields/encode/items.h numbers and describes them.
AS_VALUES, AS_FIELDS, AS_WORDS, AS_TABLE = range(4)
_DELIMITERS, _DIGITS = b"\t,;|", b"0123456789"
_LINE_FEED, _CARRIAGE_RETURN = b"\n\r"
_WINDOWS_IN_SAMPLE = 8

# A syntax, the byte that ends a line, the delimiter or 0, and whether cells lose their quotes.
Reading = tuple[int, int, int, bool]


class Division:
    """A place with many rare values: a sample of them, and their price by syntax in bits a byte."""

    def __init__(self, sample: bytes, prices: list[float]) -> None:
        self.sample, self.prices = sample, prices
        self.syntax = prices.index(min(prices))


class Plan:
    """The readings of a block, cheapest first, each after its price in bits for a byte.

    Reading a block as words makes a phrase block of it, and any other reading a field block. For
    a field block, `reading` is the one applied. Its `divisions`, by place, and its `states` depend
    on which values recur anywhere in the block, so they are filled in once that is tokenized.
    """

    def __init__(
        self, prices: list[tuple[float, Reading]], utf16_low_byte: int | None, is_mixed: bool
    ) -> None:
        """A mixed block may hold several kinds of text, so it is worth a look for their edges."""
        self.is_mixed = is_mixed
        self.prices = sorted(prices)
        self.utf16_low_byte = utf16_low_byte
        self.reading: Reading | None = None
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
    windows = _windows(text, newline)
    sample, shares = b"".join(windows), [*map(_digit_share, windows)]
    prices = [(_price(sample, each, len(text)), each) for each in _readings(sample, newline)]
    return Plan(prices, low_byte, max(shares) > tuning.MIXED_FACTOR * min(shares))


def plan_divisions(fields: _native.Fields, newline: int) -> tuple[bytes, dict[int, Division]]:
    """For each place, the syntax under which its rare values are read again; and why."""
    sizes = memoryview(_native.rare_values(fields)).cast("I")
    wanted = tuning.RARE_SAMPLE_BYTES
    least = max(sum(sizes) * tuning.LEAST_RARE_SHARE, wanted)
    syntaxes = bytearray(len(sizes))
    divisions: dict[int, Division] = {}
    if max(sizes) < least:
        return bytes(syntaxes), divisions
    shares = array("I", [0xFFFFFFFF * wanted // size if size >= least else 0 for size in sizes])
    for place, sample in _native.rare_samples(fields, shares, 2 * wanted).items():
        divisions[place] = Division(sample, _division_prices(sample, newline, sizes[place]))
        syntaxes[place] = divisions[place].syntax
    return bytes(syntaxes), divisions


def _division_prices(sample: bytes, newline: int, size: int) -> list[float]:
    """Whole, as fields and as words. A syntax that finds no parts has no price."""
    prices = [float("inf")] * 3
    if not sample.translate(None, _DIGITS + b"+-.\r\n"):
        return [0.0, *prices[1:]]
    lines = sample.count(newline)
    for syntax, factor in enumerate((1, tuning.INTO_FIELDS_FACTOR, tuning.INTO_WORDS_FACTOR)):
        fields = _tokenized(sample, (AS_VALUES, newline, 0, False))
        # The values are all in the second place, after that of a record.
        _native.divide(fields, bytes([AS_VALUES, syntax]))
        price, items = _estimate(fields, len(sample), size, recurs=False)
        if syntax == AS_VALUES or 2 * items > 3 * lines:
            prices[syntax] = price * factor
    return prices


def _readings(sample: bytes, newline: int) -> Iterator[Reading]:
    """A delimiter that most lines lack is not worth a try, nor are the commas of JSON."""
    yield AS_WORDS, newline, 0, False
    yield AS_FIELDS, newline, 0, False
    lines = sample.split(bytes([newline]))
    is_json = 2 * (sample.count(b'":') - sample.count(b'"":')) > sample.count(b",")
    for delimiter in _DELIMITERS.replace(b"," * is_json, b"") if len(lines) > 2 else b"":
        if 3 * sum(delimiter in line for line in lines) >= len(lines):
            yield AS_TABLE, newline, delimiter, sample.count(b'"%c"' % delimiter) >= len(lines) - 1


def _price(sample: bytes, reading: Reading, size: int) -> float:
    fields = _tokenized(sample, reading)
    if reading[0] != AS_WORDS:
        price, _ = _estimate(fields, len(sample), size)
        return price * (tuning.RUNNING_TEXT_FACTOR if reading[0] == AS_FIELDS else 1)
    # A long run of ASCII letters is an id or a sequence. In other scripts it is several words.
    price, _ = _estimate(fields, len(sample), size, recurs=not sample.isascii())
    digits = _digit_share(sample)
    return price * (tuning.PHRASES_FACTOR + tuning.PHRASES_DIGIT_FACTOR * digits * digits)


def _tokenized(sample: bytes, reading: Reading) -> _native.Fields:
    # With room for the most items that any text of this size can have.
    return _native.tokenize(sample, hash_key(), tuning, reading, 3 * len(sample) + 2)


def _estimate(
    fields: _native.Fields, sampled: int, size: int, *, recurs: bool = True
) -> tuple[float, int]:
    """Bits for a byte in a text of `size` bytes, and the number of items in the sample.

    `recurs` is False where it is known that only short words come again.
    """
    known, words, names, sentences, items = _native.estimate(fields)
    # Products only, since `**` may round differently on another machine.
    for _ in range((size // sampled).bit_length() - 1):
        words *= tuning.NEW_WORD_DECAY
        names *= tuning.NEW_NAME_DECAY if recurs else tuning.NEW_SENTENCE_DECAY
        sentences *= tuning.NEW_SENTENCE_DECAY
    return known + words + names + sentences + items * tuning.ITEM_BITS / sampled, items


def _narrowed(data: memoryview, low_byte: int | None) -> memoryview:
    return data if low_byte is None else memoryview(bytes(data)[low_byte::2])


def _digit_share(text: bytes) -> float:
    return 1 - len(text.translate(None, _DIGITS)) / len(text)


def _windows(text: memoryview, newline: int) -> list[bytes]:
    """Pieces from all over the text, in whole lines unless those are very long."""
    if len(text) <= 2 * tuning.PLAN_SAMPLE_BYTES:
        return [bytes(text)]
    stride, width = len(text) // _WINDOWS_IN_SAMPLE, tuning.PLAN_SAMPLE_BYTES // _WINDOWS_IN_SAMPLE
    windows = []
    for index in range(_WINDOWS_IN_SAMPLE):
        start = index * stride + (stride - width) // 2
        around = bytes(text[start : start + 5 * width])
        first = around.find(newline, 0, 2 * width) + 1
        windows.append(around[first : around.find(newline, first + width) + 1 or first + width])
    return [*filter(None, windows)]
