r"""The engine that runs in linear time: a pattern's programs, on the lazy DFA of kernels/c/text.

udz has an engine of its own because no library was found that gives grep's answers. RE2 comes
closest. But it sees a word boundary inside "café", lacks \< and \>, and refuses counts over 1,000.
Its Python binding starts a new search for each match, which makes -o quadratic for `a|a.*b`, and it
has no wheels for musl.
"""

from __future__ import annotations

from _thread import allocate_lock
from array import array
from itertools import pairwise

from udooc_cli.kernels import _native
from udooc_cli.query.matching.program import (
    EDGE,
    FINDING_STARTS,
    FINDING_STOPS,
    OTHER,
    SELECTING,
    STRAY_LETTER,
    WORD,
    Program,
)
from udooc_cli.query.matching.runs import Runs, Text
from udooc_cli.query.patterns.alphabet import Alphabet
from udooc_cli.query.patterns.pattern import Pattern

# The bytes that the states of one DFA may take. Past that they are forgotten and built again, which
# costs time but changes no answer. Ordinary patterns need a few kilobytes.
STATE_BUDGET = 32 << 20
_NEWLINE = ord("\n")


class Automaton:
    """Threads may share one. With back-references it finds too much, and must be confirmed."""

    def __init__(self, pattern: Pattern) -> None:
        self._selecting = _DfaPool(pattern, SELECTING)
        self._backward = _DfaPool(pattern, FINDING_STARTS)
        self._forward = _DfaPool(pattern, FINDING_STOPS)

    def select(self, text: Text) -> Runs:
        dfa = self._selecting.borrow()
        lines = _native.select_lines(dfa, text)
        self._selecting.idle.append(dfa)
        return lines

    def find(self, text: Text) -> Runs:
        backward, forward = self._backward.borrow(), self._forward.borrow()
        matches = _native.find_matches(backward, forward, text)
        self._backward.idle.append(backward)
        self._forward.idle.append(forward)
        return matches


class _DfaPool:
    """The DFAs of one program, which is compiled on first use. Each scan needs one to itself."""

    def __init__(self, pattern: Pattern, purpose: int) -> None:
        self._pattern, self._purpose, self._is_floating = pattern, purpose, False
        self._lock = allocate_lock()
        self._arrays: tuple[bytes, bytes, bytes, bytes, bytes] | None = None
        self.idle: list[_native.Dfa] = []

    def borrow(self) -> _native.Dfa:
        alphabet = self._pattern.alphabet
        with self._lock:
            if self.idle:
                return self.idle.pop()
            if self._arrays is None:
                program = Program(self._pattern, self._purpose)
                self._is_floating = program.is_floating
                self._arrays = *program.arrays(), *_character_classes(program, alphabet)
            return _native.new_dfa(*self._arrays, alphabet.utf8, self._is_floating, STATE_BUDGET)


def _character_classes(program: Program, alphabet: Alphabet) -> tuple[bytes, bytes, bytes]:
    """Each character's class, and each class's context and sets, as a DFA takes them.

    Characters that are in the same sets form a class, so a state needs only one transition for all
    of them. A sweep over the ends of all ranges finds the classes: the signature of the characters
    between two ends has a bit for each set that they are in.
    """
    words = [alphabet.word, alphabet.stray_letters] if program.sees_words else []
    word_bit, stray_bit = 1 << len(program.sets), 2 << len(program.sets)
    newline_bit = 4 << len(program.sets)
    flips = {0: 0, 256: 0, _NEWLINE: newline_bit, _NEWLINE + 1: newline_bit}
    for number, ranges in enumerate([*program.sets, *words]):
        for low, high in ranges:
            for end in (low, high + 1):
                flips[end] = flips.get(end, 0) ^ 1 << number
    # The list stops with the character at the last end, which stands for all the rest.
    ends = sorted(end for end in flips if end <= (0x10FFFF if alphabet.utf8 else 256))
    classes, class_of, signature = {newline_bit: 0}, array("H"), 0
    for start, stop in pairwise([*ends, ends[-1] + 1]):
        signature ^= flips[start]
        number = 0 if start == _NEWLINE else classes.setdefault(signature, len(classes))
        class_of += array("H", [number]) * (stop - start)
    contexts = [WORD if s & word_bit else STRAY_LETTER if s & stray_bit else OTHER for s in classes]
    contexts[0] = EDGE
    size = newline_bit.bit_length() // 8 + 1
    return (
        class_of.tobytes(),
        bytes(contexts),
        b"".join(each.to_bytes(size, "little") for each in classes),
    )
