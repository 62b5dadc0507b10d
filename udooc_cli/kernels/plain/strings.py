"""The twin of strings_read.c."""

from enum import IntEnum

from udooc_cli.kernels.plain.values import ESCAPE, Values, require

Field = IntEnum(
    "Field",
    "SHARED STEP BYTE MOVE LENGTH DISTANCE SIZE REGISTER KIND TAIL ARGUMENT TIER "
    "FIRST PART PART_STEP MORE PHRASE_TIER",
)
_END, _BYTES, _COPY, _ENDING = range(4)
_MAX_STRING_BYTES = 4096
_BAD_STRING = "the table has an invalid string"


def read_strings(values: Values, count: int, total_bytes: int) -> list[bytes]:
    """The first is the empty one."""
    text, strings = bytearray(), [b""]
    for _ in range(count):
        limit = min(len(text) + _MAX_STRING_BYTES, total_bytes)
        strings.append(_Speller(values, text, strings[-1], limit).spell())
    require(len(text) == total_bytes, _BAD_STRING)
    return strings


class _Speller:
    """Adds one string to `text`, which holds all those before it."""

    def __init__(self, values: Values, text: bytearray, previous: bytes, limit: int) -> None:
        self._values, self._text, self._previous, self._limit = values, text, previous, limit
        self._start = len(text)

    def spell(self) -> bytes:
        self._open()
        move = self._next_move(_END)
        while move in (_BYTES, _COPY):
            if move == _BYTES:
                self._add_bytes()
            else:
                length = self._values.number(Field.LENGTH, move) + 1
                self._copy(self._values.number(Field.DISTANCE, 0) + 1, length)
            move = self._next_move(move)
        if move != _END:
            require(move == _ENDING, _BAD_STRING)
            length = self._values.number(Field.LENGTH, move) + 1
            self._copy(len(self._text) - self._start + length, length)
        return bytes(self._text[self._start :])

    def _next_move(self, last: int) -> int:
        ahead = len(self._text) - self._start - len(self._previous)
        return self._values.value(Field.MOVE, 3 * last + (ahead >= 0) + (ahead > 0))

    def _open(self) -> None:
        previous = self._previous
        shared = self._values.number(Field.SHARED, min(len(previous), 32))
        require(shared <= len(previous), _BAD_STRING)
        self._text += previous[:shared]
        if shared < len(previous):
            self._add(previous[shared] + 1 + self._values.value(Field.STEP, previous[shared]))
        else:
            self._add(self._values.value(Field.BYTE, previous[-1] if previous else 0))

    def _add(self, byte: int) -> None:
        require(byte < ESCAPE and len(self._text) < self._limit, _BAD_STRING)
        self._text.append(byte)

    def _add_bytes(self) -> None:
        self._add(self._values.value(Field.BYTE, self._text[-1]))
        while (byte := self._values.value(Field.BYTE, self._text[-1])) != ESCAPE:
            self._add(byte)

    def _copy(self, distance: int, length: int) -> None:
        require(distance <= len(self._text), _BAD_STRING)
        for _ in range(length):
            self._add(self._text[-distance])
