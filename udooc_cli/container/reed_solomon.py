"""Correcting errors with interleaved Reed-Solomon parity. It runs only after a checksum fails."""

from __future__ import annotations

from functools import cache

from udooc_cli.kernels import _native

_POWERS = [1]
for _ in range(509):
    _POWERS.append(_POWERS[-1] << 1 ^ (0x11D if _POWERS[-1] & 0x80 else 0))
_LOGS = {value: exponent for exponent, value in enumerate(_POWERS[:255])}


def correct(received: bytes, lanes: int, rows: int) -> bytes | None:
    """Mend data followed by its parity. None if a lane has more than rows / 2 bad bytes.

    Many errors can pass for a few, so the caller verifies the result with a checksum.
    """
    size = len(received) - lanes * rows
    remainders = _xor(_native.parity(received[:size], lanes, rows), received[size:])
    mended = bytearray(received)
    for lane in range(lanes):
        remainder = remainders[lane::lanes]
        if not any(remainder):
            continue
        errors = _find_errors(remainder)
        last = len(received) - lanes + lane
        if errors is None or max(errors) * lanes > last:
            return None
        for rows_back, error in errors.items():
            mended[last - rows_back * lanes] ^= error
    return bytes(mended)


def _xor(left: bytes, right: bytes) -> bytes:
    value = int.from_bytes(left, "little") ^ int.from_bytes(right, "little")
    return value.to_bytes(len(left), "little")


def _times(left: int, right: int) -> int:
    return _POWERS[_LOGS[left] + _LOGS[right]] if left and right else 0


def _over(left: int, right: int) -> int:
    return _times(left, _POWERS[255 - _LOGS[right]])


def _evaluate(coefficients: list[int], x: int) -> int:
    """Polynomials are lists with the constant term first."""
    value = 0
    for coefficient in reversed(coefficients):
        value = _times(value, x) ^ coefficient
    return value


def _product_term(left: list[int], right: list[int], degree: int) -> int:
    term = 0
    for i, coefficient in enumerate(left[: degree + 1]):
        term ^= _times(coefficient, right[degree - i])
    return term


def _find_errors(remainder: bytes) -> dict[int, int] | None:
    """Each error's value by its distance from the codeword's end (Forney's formula)."""
    syndromes = [_evaluate(list(remainder[::-1]), _POWERS[i]) for i in range(len(remainder))]
    locator, count = _error_locator(syndromes)
    places = _roots(locator)
    if 2 * count > len(syndromes) or len(places) != count:
        return None
    evaluator = [_product_term(locator, syndromes, degree) for degree in range(count)]
    odd_terms = [coefficient * (i % 2) for i, coefficient in enumerate(locator)]
    inverses = {place: _POWERS[255 - place] for place in places}
    return {
        place: _over(_evaluate(evaluator, x), _evaluate(odd_terms, x))
        for place, x in inverses.items()
    }


def _error_locator(syndromes: list[int]) -> tuple[list[int], int]:
    """Berlekamp and Massey's shortest recurrence, and its order."""
    locator = [1] + [0] * len(syndromes)
    previous, order = locator, 0
    for step in range(len(syndromes)):
        previous = [0, *previous[:-1]]
        if discrepancy := _product_term(locator, syndromes, step):
            before = locator
            locator = [a ^ _times(discrepancy, b) for a, b in zip(before, previous, strict=True)]
            if 2 * order <= step:
                previous, order = [_over(a, discrepancy) for a in before], step + 1 - order
    return locator, order


@cache
def _term_values(degree: int, coefficient: int) -> int:
    """coefficient * x^degree at x = 2^-place for every place, a byte each."""
    values = bytes(_times(coefficient, _POWERS[-place * degree % 255]) for place in range(255))
    return int.from_bytes(values, "little")


def _roots(locator: list[int]) -> list[int]:
    total = 0
    for degree, coefficient in enumerate(locator):
        total ^= _term_values(degree, coefficient)
    return [place for place, value in enumerate(total.to_bytes(255, "little")) if value == 0]
