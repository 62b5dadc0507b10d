"""The twin of field_table.c."""

from dataclasses import dataclass
from enum import IntEnum
from itertools import accumulate

from udooc_cli.code import Code
from udooc_cli.kernels.plain.bits import BitReader
from udooc_cli.kernels.plain.strings import Field, read_strings
from udooc_cli.kernels.plain.values import (
    BAD_COUNTS,
    BAD_END,
    BAD_PART,
    BAD_SIZE,
    Tiers,
    Values,
    require,
)

Kind = IntEnum(
    "Kind",
    "NOTHING KEEP RECALL STEP_UP STEP_DOWN HOLE_UP HOLE_DOWN DECIMAL LOWER_HEX UPPER_HEX BASE_62 "
    "NEW_TAIL END_OF_STATE",
    start=0,
)
NUMBER_LIMIT = 1 << 36
_NUMBER_BUCKETS = 72
_MAX_STATES, _MAX_SYMBOLS = 1 << 14, 1 << 20
_MAX_SYMBOL_OPERATIONS = _MAX_SHAPE_BYTES = 255
_BAD_OPERATION = "the table has an invalid operation"


@dataclass(frozen=True)
class Operation:
    """Registers count from 1; 0 is none."""

    kind: int
    source: int
    target: int
    amount: int
    string: bytes
    tail: bytes


@dataclass(frozen=True)
class Symbol:
    operations: tuple[Operation, ...]
    state: int
    next_state: int
    tier: int


@dataclass(frozen=True)
class FieldTable:
    code: Code
    states: list[list[Symbol]]  # the symbols that have codewords, by rank from 0


def read_field_table(packed: bytes | memoryview, uw: str, data_bytes: int) -> FieldTable:
    return _Unpacker(packed, uw, data_bytes).table


@dataclass
class _Last:
    """What the next operation of a state is coded against."""

    state: int
    target: int
    tail: int = 0
    next_state: int = 0
    kind: int = Kind.NEW_TAIL
    source: int = 0
    argument: int = 0
    gap_width: int = 0
    tier: int = 0


class _Unpacker:
    def __init__(self, packed: bytes | memoryview, uw: str, data_bytes: int) -> None:
        reader, code = BitReader(packed), Code(uw)
        strings, string_bytes, states, operations, phrases, total = (
            reader.count() for _ in range(6)
        )
        most = min(_MAX_SYMBOLS, 32 * len(packed), 2 * data_bytes + 256)
        require(
            max(strings, operations + phrases) <= most
            and string_bytes <= data_bytes + 4096
            and 1 <= states <= min(_MAX_STATES, most)
            and operations <= total <= min(8 * _MAX_SYMBOLS, 2 * data_bytes + 4096),
            BAD_COUNTS,
        )
        values = Values(reader, Field, _NUMBER_BUCKETS)
        self._value, self._number = values.value, values.number
        self._strings = read_strings(values, strings, string_bytes)
        coded = self._read_sizes(code, states, operations + phrases)
        self._symbols: dict[int, Symbol] = {}
        self._operation_count, self._operations_left, self._newest_state = operations, total, 0
        for state in range(states):
            self._read_state(state)
        require(len(self._symbols) == operations, BAD_COUNTS)
        while len(self._symbols) < operations + phrases:
            run = reader.count() + 1
            require(len(self._symbols) + run <= operations + phrases, BAD_COUNTS)
            self._read_run(run)
        require(self._operations_left == 0, BAD_SIZE)
        require((reader.position + 7) // 8 == len(packed), BAD_END)
        ranges = (range(first, first + n) for first, n in zip(self._firsts, coded, strict=False))
        self.table = FieldTable(code, [[self._symbols[i] for i in ranks] for ranks in ranges])

    def _read_sizes(self, code: Code, states: int, symbols: int) -> list[int]:
        coded, self._sizes = [], list[int]()
        for _ in range(states):
            coded.append(self._number(Field.SIZE, 0))
            self._sizes.append(coded[-1] + self._number(Field.SIZE, 1 + coded[-1].bit_length()))
        self._firsts = list(accumulate(self._sizes, initial=0))
        require(self._firsts[-1] == symbols, BAD_COUNTS)
        self._tiers = [Tiers(code, *pair) for pair in zip(coded, self._sizes, strict=True)]
        return coded

    def _define(
        self,
        operations: tuple[Operation, ...],
        state: int,
        next_state: int,
        field: Field,
        like: int,
    ) -> int:
        """Reads the symbol's tier, which is coded against the tier `like`, and returns it."""
        tiers = self._tiers[state]
        tier = self._value(field, 16 * min(tiers.longest, 15) + min(like, 15))
        self._symbols[self._firsts[state] + tiers.take(tier)] = Symbol(
            operations, state, next_state, tier
        )
        self._operations_left -= len(operations)
        return tier

    def _register(self, context: int, usual: int) -> int:
        register = self._number(Field.REGISTER, context) or usual
        require(register <= len(self._sizes), _BAD_OPERATION)
        return register

    def _read_state(self, state: int) -> None:
        last, kind = _Last(state, self._register(0, state + 1)), int(Kind.NEW_TAIL)
        self._newest_state = max(self._newest_state, state)
        while kind != Kind.END_OF_STATE:
            if kind == Kind.NEW_TAIL:
                self._read_tail(last)
            else:
                self._read_operation(last, kind)
            last.kind, kind = kind, self._value(Field.KIND, kind)
            highest = Kind.BASE_62 if last.kind == Kind.NEW_TAIL else Kind.END_OF_STATE
            require(kind <= highest, _BAD_OPERATION)

    def _read_tail(self, last: _Last) -> None:
        last.tail += self._number(Field.TAIL, int(last.tail > 0))
        stated = self._number(Field.TAIL, 2 + (last.tail > 0))
        last.next_state = stated - 1 if stated else self._newest_state + 1
        require(
            last.tail < len(self._strings) and last.next_state < len(self._sizes), _BAD_OPERATION
        )
        self._newest_state = max(self._newest_state, last.next_state)

    def _read_operation(self, last: _Last, kind: int) -> None:
        has_source = Kind.RECALL <= kind <= Kind.HOLE_DOWN
        source = self._register(1 + (kind == last.kind), last.target) if has_source else 0
        amount, string = 0, b""
        if kind in (Kind.STEP_UP, Kind.STEP_DOWN):
            amount = self._read_argument(last, kind, source, NUMBER_LIMIT)
        elif kind == Kind.KEEP or kind >= Kind.DECIMAL:
            string = self._strings[self._read_argument(last, kind, source, len(self._strings))]
        require(len(self._symbols) < self._operation_count, BAD_COUNTS)
        require(kind < Kind.DECIMAL or len(string) <= _MAX_SHAPE_BYTES, _BAD_OPERATION)
        target = last.target if kind else 0
        operation = Operation(kind, source, target, amount, string, self._strings[last.tail])
        last.source = source
        last.tier = self._define((operation,), last.state, last.next_state, Field.TIER, last.tier)

    def _read_argument(self, last: _Last, kind: int, source: int, limit: int) -> int:
        if (kind, source) != (last.kind, last.source):
            last.argument = last.gap_width = 0
        gap = self._number(Field.ARGUMENT, 16 * kind + min(last.gap_width, 15))
        last.argument, last.gap_width = last.argument + gap, gap.bit_length() + 1
        require(last.argument < limit, _BAD_OPERATION)
        return last.argument

    def _add_part(self, parts: list[Symbol], index: int) -> None:
        require(index in self._symbols, BAD_PART)
        parts.append(self._symbols[index])
        count = sum(len(part.operations) for part in parts)
        require(count <= min(_MAX_SYMBOL_OPERATIONS, self._operations_left), BAD_SIZE)

    def _read_part(self, parts: list[Symbol], field: Field, base: int) -> int:
        state = parts[-1].next_state
        rank = base + self._number(field, self._sizes[state].bit_length())
        require(rank < self._sizes[state], BAD_PART)
        self._add_part(parts, self._firsts[state] + rank)
        return rank

    def _read_run(self, phrases: int) -> None:
        first = gap = second = 0
        for _ in range(phrases):
            parts: list[Symbol] = []
            gap = self._number(Field.FIRST, gap.bit_length())
            first += gap
            self._add_part(parts, first)
            second = self._read_part(
                parts, *((Field.PART, 0) if gap else (Field.PART_STEP, second))
            )
            for _ in range(self._value(Field.MORE, 0)):
                self._read_part(parts, Field.PART, 0)
            operations = tuple(operation for part in parts for operation in part.operations)
            self._define(
                operations, parts[0].state, parts[-1].next_state, Field.PHRASE_TIER, parts[0].tier
            )
