"""Ids and numbers, which are both written as corrections to what earlier values suggest."""

from enum import IntEnum

from .basics import require

HIT, NEW, FIRST_OLD = range(3)
NO_ID = -1


class Guess(IntEnum):
    NONE, LAST, ECHO, BY_OWN, BY_KEY = 0, 1, 2, 3, 4


class Naming(IntEnum):
    FROM_OLDEST, FROM_NEWEST, BY_DISTANCE = 0, 1, 2


class Origin(IntEnum):
    BASE, EARLIER, KEY, PARENT, WITH_PARENT = 0, 1, 2, 3, 4


def ids_from(
    guess: Guess, naming: Naming, sure: list[int], unsure: list[int], keys: list[int]
) -> list[int]:
    """`keys` are those beside each value, if the guess has a parent."""
    ids: list[int] = []
    remembered: dict[int, int] = {}  # an id for each key
    positions: dict[int, int] = {}  # where each id last stood
    codes, lag, code = {True: iter(sure), False: iter(unsure)}, 1, NEW
    for i in range(len(sure) + len(unsure)):
        key = keys[i] if guess == Guess.BY_KEY else ids[-1] if ids else 0
        if guess == Guess.NONE:
            guessed, is_sure = NO_ID, True
        elif guess == Guess.LAST:
            guessed, is_sure = earlier_id(ids, 1), True
        elif guess == Guess.ECHO:
            guessed, is_sure = earlier_id(ids, lag), code == HIT
        else:
            guessed, is_sure = remembered.get(key, NO_ID), key in remembered
        code, seen = next(codes[is_sure], -1), len(positions)
        require(code >= 0, "ids: a sequence of codes runs out")
        if code == NEW:
            this = seen
        else:
            b = code - FIRST_OLD
            this = guessed if code == HIT else (b, seen - 1 - b, earlier_id(ids, b + 1))[naming]
            require(0 <= this < seen, "ids: a code names an id that has not been seen")
        if code >= FIRST_OLD:
            lag = i - positions[this]
        remembered[key], positions[this] = this, i
        ids.append(this)
    return ids


def earlier_id(ids: list[int], distance: int) -> int:
    return ids[-distance] if distance <= len(ids) else NO_ID


def signed(x: int) -> int:
    """Undoes the zigzag code."""
    return -(x + 1) // 2 if x % 2 else x // 2


def numbers_from(
    origin: Origin, lag: int, base: int, unit: int, xs: list[int], beside: list[int]
) -> list[int]:
    """Modulo 2^64. `beside` has the parent's key or number for each, if there is a parent."""
    numbers: list[int] = []
    by_key: dict[int, int] = {}
    for i, x in enumerate(xs):
        start = numbers[-1] if numbers else base
        if origin == Origin.BASE:
            start = base
        elif origin == Origin.EARLIER and i >= lag:
            start = numbers[i - lag]
        elif origin == Origin.KEY:
            start = by_key.get(beside[i], start)
        elif origin == Origin.PARENT:
            start = base + beside[i]
        elif origin == Origin.WITH_PARENT:
            start += beside[i] - (beside[i - 1] if i else 0)
        numbers.append((start + unit * (x if origin == Origin.BASE else signed(x))) % 2**64)
        if origin == Origin.KEY:
            by_key[beside[i]] = numbers[-1]
    return numbers
