"""A field block's symbol table: its states, single operations and joined symbols."""

from bisect import bisect_right
from collections import namedtuple
from itertools import accumulate

from .basics import require, width
from .codewords import Ranking
from .elements import Elements
from .operations import SHAPES, WITH_AMOUNT, WITH_SOURCE, WITH_STRING, Operation
from .strings import read_strings

FIELDS = (
    "SHARED STEP BYTE MOVE LENGTH DISTANCE SIZE REGISTER KIND TAIL ARGUMENT TIER"
    " FIRST PART PART_STEP MORE PHRASE_TIER"
)
NEW_TAIL, END_OF_STATE = 11, 12
Symbol = namedtuple("Symbol", "operations next_state tier")


class SymbolTable(Elements):
    def __init__(self, table, data_size, uw):
        super().__init__(table, "symbol table", b_limit=72)
        strings, string_bytes, states, self.operations, self.phrases, self.total_operations = (
            self.count() for _ in range(6)
        )
        most = min(2**20, 32 * len(table), 2 * data_size + 256)
        require(strings <= most, "too many strings")
        require(string_bytes <= data_size + 4096, "string_bytes too large")
        require(1 <= states <= min(most, 16_384), "number of states out of range")
        require(self.operations + self.phrases <= most, "too many operations and phrases")
        require(self.total_operations <= min(2**23, 2 * data_size + 4096), "too many operations")
        self.read_prefix_codes(FIELDS)
        self.strings = read_strings(self, strings, string_bytes)
        self.states = [self.read_state(uw) for _ in range(states)]
        self.first_indexes = [0, *accumulate(state.size for state in self.states)]
        require(self.first_indexes[-1] == self.operations + self.phrases, "sizes do not add up")
        self.newest = self.defined = self.defined_operations = 0

    def read(self):
        """The ranking of each state."""
        for s in range(len(self.states)):
            self.read_single_operations(s)
        require(self.defined == self.operations, "wrong number of single operations")
        while self.defined < self.operations + self.phrases:
            self.read_run()
        require(self.defined_operations == self.total_operations, "short of total_operations")
        self.finish()
        return self.states

    def read_state(self, uw):
        coded = self.number("SIZE", 0)
        uncoded = self.number("SIZE", 1 + width(coded))
        require(coded + uncoded <= self.operations + self.phrases, "state too large")
        return Ranking(coded, uncoded, uw)

    def read_single_operations(self, s):
        state, target = self.states[s], self.read_register(0, default=s)
        self.newest = max(self.newest, s)
        tail = tier = argument = w = 0
        kind, kind_before, source = NEW_TAIL, None, None
        while kind != END_OF_STATE:
            if kind == NEW_TAIL:
                tail += self.number("TAIL", min(tail, 1))
                next_state = self.read_next_state(tail)
            else:
                same, source_before, source = kind == kind_before, source, None
                if kind in WITH_SOURCE:
                    source = self.read_register(2 if same else 1, default=target)
                if kind in WITH_STRING or kind in WITH_AMOUNT:
                    if not same or source != source_before:
                        argument = w = 0
                    number = self.number("ARGUMENT", 16 * kind + min(w, 15))
                    argument, w = argument + number, 1 + width(number)
                tier = self.read_tier("TIER", state, tier)
                meaning = self.string_or_amount(kind, argument)
                operation = Operation(kind, target, source, meaning, self.string(tail))
                self.define(state, Symbol([operation], next_state, tier))
            kind_before, kind = kind, self.value("KIND", kind)
            require(kind <= END_OF_STATE, "unknown kind of operation")
            require(kind_before != NEW_TAIL or kind < NEW_TAIL, "tail has no operation")

    def read_register(self, context, default):
        number = self.number("REGISTER", context)
        require(number <= len(self.states), "no such register")
        return number - 1 if number else default

    def read_next_state(self, tail):
        number = self.number("TAIL", 2 + min(tail, 1))
        next_state = number - 1 if number else self.newest + 1
        require(next_state < len(self.states), "no such state")
        self.newest = max(self.newest, next_state)
        return next_state

    def read_tier(self, field, state, known_tier):
        return self.value(field, 16 * min(state.longest, 15) + min(known_tier, 15))

    def string(self, number):
        require(number < len(self.strings), "no such string")
        return self.strings[number]

    def string_or_amount(self, kind, argument):
        if kind in WITH_STRING:
            require(kind not in SHAPES or len(self.string(argument)) <= 255, "shape too long")
            return self.string(argument)
        if kind in WITH_AMOUNT:
            require(argument < 2**36, "amount too large")
            return argument
        return None

    def read_run(self):
        phrases = self.count() + 1
        require(self.defined + phrases <= self.first_indexes[-1], "run has too many joined symbols")
        first = gap = second = 0
        for _ in range(phrases):
            gap = self.number("FIRST", width(gap))
            first += gap
            require(first < self.first_indexes[-1], "no such index")
            s = bisect_right(self.first_indexes, first) - 1
            state = self.states[s]
            parts = [state.part(first - self.first_indexes[s])]
            following = self.states[parts[0].next_state]
            if gap:
                second = self.number("PART", width(following.size))
            else:
                second += self.number("PART_STEP", width(following.size))
            parts.append(following.part(second))
            for _ in range(self.value("MORE", 0)):
                following = self.states[parts[-1].next_state]
                parts.append(following.part(self.number("PART", width(following.size))))
            tier = self.read_tier("PHRASE_TIER", state, parts[0].tier)
            operations = [operation for part in parts for operation in part.operations]
            self.define(state, Symbol(operations, parts[-1].next_state, tier))

    def define(self, state, symbol):
        require(len(symbol.operations) <= 255, "symbol has too many operations")
        state.define(symbol, symbol.tier)
        self.defined += 1
        self.defined_operations += len(symbol.operations)
        require(self.defined_operations <= self.total_operations, "symbols pass total_operations")
