"""A field block's symbol table: its strings, states, single operations and joined symbols."""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from .basics import require, width
from .codewords import Ranking
from .elements import ESCAPE, Elements
from .operations import NUMBER_LIMIT, SHAPES, WITH_AMOUNT, WITH_SOURCE, WITH_STRING, Kind, Operation

CHANNELS = (
    *("SHARED", "STEP", "BYTE", "MOVE", "LENGTH", "DISTANCE", "SIZE", "REGISTER", "KIND", "TAIL"),
    *("ARGUMENT", "TIER", "FIRST", "PART", "PART_STEP", "MORE", "PHRASE_TIER"),
)
END, SPELL, COPY, COPY_AND_END = range(4)  # the moves that spell a string


class Symbol(NamedTuple):
    operations: list[Operation]
    next_state: int
    tier: int


State = Ranking[Symbol]


def read_symbol_table(table: bytes, uw: str, data_size: int) -> list[State]:
    return SymbolTable(table, uw, data_size).read()


def read_strings(table: Elements, count: int, string_bytes: int) -> list[bytes]:
    strings, text = [b""], bytearray()
    for _ in range(count):
        strings.append(read_string(table, text, previous=strings[-1]))
        require(len(text) <= string_bytes, "string: the strings pass string_bytes")
    require(len(text) == string_bytes, "string: the strings fall short of string_bytes")
    return strings


def read_string(table: Elements, text: bytearray, previous: bytes) -> bytes:
    """Spell one string onto the end of the text, and return it."""
    start = len(text)

    def append(byte: int) -> None:
        require(byte < 256, "string: a byte is over 255")
        require(len(text) - start < 4096, "string: it has over 4096 bytes")
        text.append(byte)

    shared = table.number("SHARED", min(len(previous), 32))
    require(shared <= len(previous), "string: it shares more than the previous one has")
    text += previous[:shared]
    append(table.byte_after(previous, shared))
    move = END
    while True:
        length = len(text) - start
        move = table.value("MOVE", 3 * move + (length >= len(previous)) + (length > len(previous)))
        require(move <= COPY_AND_END, "string: a move is unknown")
        if move == SPELL:
            while (byte := table.value("BYTE", text[-1])) != ESCAPE:
                append(byte)
            require(len(text) - start > length, "string: move 1 appends nothing")
        elif move == COPY:
            n, d = 1 + table.number("LENGTH", 2), 1 + table.number("DISTANCE", 0)
            require(d <= len(text), "string: move 2 reaches before the text")
            for _ in range(n):
                append(text[-d])
        elif move == COPY_AND_END:
            n = 1 + table.number("LENGTH", 3)
            require(n <= start, "string: move 3 reaches before the text")
            for byte in text[start - n : start]:
                append(byte)
        if move in (END, COPY_AND_END):
            return bytes(text[start:])


class SymbolTable(Elements):
    def __init__(self, table: bytes, uw: str, data_size: int) -> None:
        super().__init__(table, b_limit=72)
        strings, string_bytes, states, self.operations, phrases, total = (
            self.count() for _ in range(6)
        )
        self.size, self.operations_left = self.operations + phrases, total
        most = min(2**20, 32 * len(table), 2 * data_size + 256)
        require(strings <= most, "counts: there are too many strings")
        require(string_bytes <= data_size + 4096, "counts: string_bytes is too large")
        require(1 <= states <= min(most, 16_384), "counts: there are no states, or too many")
        require(self.size <= most, "counts: there are too many operations and phrases")
        require(total >= self.operations, "counts: total_operations is below operations")
        require(total <= min(2**23, 2 * data_size + 4096), "counts: total_operations is too large")
        self.read_prefix_codes(CHANNELS)
        self.strings = read_strings(self, strings, string_bytes)
        self.states = [self.read_state(uw) for _ in range(states)]
        self.first_indexes = [0, *accumulate(state.size for state in self.states)]
        require(self.first_indexes[-1] == self.size, "counts: the states' sizes do not add up")
        self.newest = self.defined = 0

    def read(self) -> list[State]:
        for s in range(len(self.states)):
            self.read_single_operations(s)
        require(self.defined == self.operations, "counts: there are too few single operations")
        while self.defined < self.size:
            self.read_run()
        require(not self.operations_left, "symbol size: the symbols fall short of total_operations")
        require(self.is_in_last_byte(), "table end: bytes follow a symbol table's last symbol")
        return self.states

    def read_state(self, uw: str) -> State:
        coded = self.number("SIZE", 0)
        uncoded = self.number("SIZE", 1 + width(coded))
        require(coded + uncoded <= self.size, "counts: a state is larger than the table")
        return State(coded, uncoded, uw)

    def read_single_operations(self, s: int) -> None:
        state, target = self.states[s], self.read_register(0, default=s)
        self.newest = max(self.newest, s)
        tail_number = tier = argument = w = 0
        kind, kind_before, source = int(Kind.NEW_TAIL), -1, -1
        while kind != Kind.END_OF_STATE:
            if kind == Kind.NEW_TAIL:
                tail_number += self.number("TAIL", min(tail_number, 1))
                tail, next_state = self.string(tail_number), self.read_next_state(tail_number)
            else:
                same, source_before, source = kind == kind_before, source, -1
                if kind in WITH_SOURCE:
                    source = self.read_register(2 if same else 1, default=target)
                if kind in WITH_STRING or kind in WITH_AMOUNT:
                    if not same or source != source_before:
                        argument = w = 0
                    number = self.number("ARGUMENT", 16 * kind + min(w, 15))
                    argument, w = argument + number, 1 + width(number)
                operation = Operation(kind, source, target, *self.meaning(kind, argument), tail)
                require(self.defined < self.operations, "counts: too many single operations")
                tier = self.read_tier("TIER", state, tier)
                self.define(state, Symbol([operation], next_state, tier))
            kind_before, kind = kind, self.value("KIND", kind)
            require(kind <= Kind.END_OF_STATE, "operation: its kind is unknown")
            if kind_before == Kind.NEW_TAIL:
                require(kind < Kind.NEW_TAIL, "operation: a tail has none")

    def read_register(self, context: int, default: int) -> int:
        number = self.number("REGISTER", context)
        require(number <= len(self.states), "operation: its register does not exist")
        return number - 1 if number else default

    def read_next_state(self, tail_number: int) -> int:
        number = self.number("TAIL", 2 + min(tail_number, 1))
        next_state = number - 1 if number else self.newest + 1
        require(next_state < len(self.states), "operation: its next state does not exist")
        self.newest = max(self.newest, next_state)
        return next_state

    def read_tier(self, channel: str, state: State, known_tier: int) -> int:
        return self.value(channel, 16 * min(state.longest, 15) + min(known_tier, 15))

    def string(self, number: int) -> bytes:
        require(number < len(self.strings), "operation: its string or tail does not exist")
        return self.strings[number]

    def meaning(self, kind: int, argument: int) -> tuple[int, bytes]:
        """The operation's amount and string."""
        amount = argument if kind in WITH_AMOUNT else 0
        string = self.string(argument) if kind in WITH_STRING else b""
        require(amount < NUMBER_LIMIT, "operation: its amount is not below 2^36")
        require(kind not in SHAPES or len(string) <= 255, "operation: its shape has over 255 bytes")
        return amount, string

    def read_run(self) -> None:
        phrases, left = self.count() + 1, self.size - self.defined
        require(phrases <= left, "counts: a run has more joined symbols than are left")
        first = gap = second = 0
        for _ in range(phrases):
            gap = self.number("FIRST", width(gap))
            first += gap
            require(first < self.size, "part: there is no such index")
            s = bisect_right(self.first_indexes, first) - 1
            state = self.states[s]
            phrase = state.part(first - self.first_indexes[s])
            second = self.read_rank(phrase) if gap else second + self.read_rank(phrase, "PART_STEP")
            phrase = self.extended(phrase, second)
            for _ in range(self.value("MORE", 0)):
                phrase = self.extended(phrase, self.read_rank(phrase))
            tier = self.read_tier("PHRASE_TIER", state, phrase.tier)
            self.define(state, phrase._replace(tier=tier))

    def read_rank(self, phrase: Symbol, channel: str = "PART") -> int:
        return self.number(channel, width(self.states[phrase.next_state].size))

    def extended(self, phrase: Symbol, rank: int) -> Symbol:
        """With one more part. It keeps the first part's tier until its own is read."""
        part = self.states[phrase.next_state].part(rank)
        operations = phrase.operations + part.operations
        require(len(operations) <= 255, "symbol size: a symbol has over 255 operations")
        left = self.operations_left - len(operations)
        require(left >= 0, "symbol size: the symbols pass total_operations")
        return Symbol(operations, part.next_state, phrase.tier)

    def define(self, state: State, symbol: Symbol) -> None:
        state.define(symbol, symbol.tier)
        self.defined += 1
        self.operations_left -= len(symbol.operations)
