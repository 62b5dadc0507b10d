"""The twin of prefix_code.c and common/column_reader.c: the elements that tables are made of."""

from collections.abc import Iterable, Iterator

from udooc_cli.code import Code
from udooc_cli.kernels.plain.bits import BitReader

ESCAPE = _CONTEXTS = 256
_MAX_PREFIX_BITS = 11
_NO_VALUE = 511

BAD_COUNTS = "the table's counts are past the limits"
BAD_PART = "a phrase refers to a symbol that is not yet defined"
BAD_SIZE = "the table's symbols are not of the sizes allowed"
BAD_END = "the table does not end with its last symbol"
_BAD_PREFIX_CODE = "the table has an invalid prefix code"

# Values by (length, bits).
_PrefixCode = dict[tuple[int, int], int]


def require(condition: bool, cause: str) -> None:
    if not condition:
        raise ValueError(cause)


def _read_prefix_code(reader: BitReader) -> _PrefixCode:
    size, value, length, entries = reader.count(), -1, 0, []
    require(size <= ESCAPE + 1, _BAD_PREFIX_CODE)
    for _ in range(size):
        value += 1 + reader.count()
        change = reader.count()
        length += (change + 1) // 2 if change % 2 else -change // 2
        require(value <= ESCAPE and 0 <= length <= _MAX_PREFIX_BITS, _BAD_PREFIX_CODE)
        entries.append((length, value))
    require(not size or sum(2.0**-length for length, _ in entries) == 1, _BAD_PREFIX_CODE)
    code, bits, last_length = {}, 0, 0
    for length, value in sorted(entries):
        bits <<= length - last_length
        code[length, bits] = value
        bits, last_length = bits + 1, length
    return code or {(0, 0): _NO_VALUE}


def _read_field_codes(reader: BitReader) -> list[_PrefixCode]:
    codes, context = [_read_prefix_code(reader)] * _CONTEXTS, -1
    for _ in range(reader.count()):
        context += 1 + reader.count()
        require(context < _CONTEXTS, _BAD_PREFIX_CODE)
        codes[context] = _read_prefix_code(reader)
    return codes


class Values:
    """Reads each field's prefix codes at once, and then values and numbers with them."""

    def __init__(self, reader: BitReader, fields: Iterable[int], buckets: int) -> None:
        self._reader, self._buckets = reader, buckets
        self._codes = {field: _read_field_codes(reader) for field in fields}

    def value(self, field: int, context: int) -> int:
        code, length, bits = self._codes[field][context], 0, 0
        while (length, bits) not in code:
            length, bits = length + 1, bits << 1 | self._reader.bit()
        return code[length, bits]

    def number(self, field: int, context: int) -> int:
        return self.number_in(self.value(field, context))

    def number_in(self, bucket: int) -> int:
        """A bad bucket reads as the first number past all the good ones."""
        if bucket >= self._buckets:
            return 1 << self._buckets // 2
        low_bits = max(bucket // 2 - 1, 0)
        return (bucket - 2 * low_bits) << low_bits | self._reader.integer(low_bits)


class Tiers:
    """The ranks still free in each tier: first those without a codeword, then longest to null."""

    def __init__(self, code: Code, coded: int, total: int) -> None:
        self.longest = code.length(coded) if coded else 0
        ends = [0, *(min(code.count_up_to(n), coded) for n in range(self.longest + 1))]
        self._free: list[Iterator[int]] = [iter(range(coded, total))]
        self._free += [iter(range(ends[n], ends[n + 1])) for n in range(self.longest, -1, -1)]

    def take(self, tier: int) -> int:
        rank = next(self._free[tier], None) if tier < len(self._free) else None
        if rank is None:
            raise ValueError("the table has too many codewords of one length")
        return rank
