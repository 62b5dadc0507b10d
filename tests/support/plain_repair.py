"""The repairing kernels, in plain Python. Polynomials have the constant term first."""

from udooc_cli.reference import Invalid
from udooc_cli.reference.checksums import interleaved
from udooc_cli.reference.codewords import Ranking, rank_of
from udooc_cli.reference.spans import codewords_of_span

_POWERS = [1]
for _ in range(509):
    _POWERS.append(_POWERS[-1] << 1 ^ (0x11D if _POWERS[-1] & 0x80 else 0))
_LOGS = {value: exponent for exponent, value in enumerate(_POWERS[:255])}
_LEAST_SLACK = 4


def find_bursts(syndrome: int, message_bits: int, max_bits: int) -> list[tuple[int, int]]:
    """By trying every pattern at every place."""
    bursts = []
    for pattern in range(1, 1 << max_bits, 2):
        register = pattern
        for bits_to_end in range(1, message_bits + 1):
            register = register >> 1 ^ (0x82F63B78 if register & 1 else 0)
            if register == syndrome and pattern.bit_length() <= bits_to_end:
                bursts.append((message_bits - bits_to_end, pattern))
    return sorted(bursts, reverse=True)


def salvage(table: Ranking[bytes], payload: bytes, phase: int) -> tuple[bytes, int, int]:
    """The first span's good symbols, its number of faults, and where damage most likely is."""
    codewords = codewords_of_span(payload, table.uw, phase)
    if not codewords:
        return b"", 0, 0
    uw_bits = len(table.uw)
    longest_gap = table.longest + 2 * uw_bits + 8
    text, lengths = bytearray(), []
    faults = [0] if codewords[0][0] > longest_gap else []
    for _, codeword in codewords:
        lengths.append((len(codeword), -len(text)))
        symbol = _symbol(table, codeword)
        if symbol is None:
            faults.append(len(text))
        text += symbol or b""
    start, last = codewords[-1]
    if start + len(last) + uw_bits + longest_gap < 8 * min(len(payload), 4096):
        faults.append(len(text))
    return bytes(text), len(faults), faults[0] if faults else -max(lengths)[1]


def _symbol(table: Ranking[bytes], codeword: str) -> bytes | None:
    try:
        return table.coded_symbol(rank_of(codeword, table.uw))
    except Invalid:
        return None


def mend_lanes(
    codeword: bytearray, lanes: int, rows: int, doubts: bytes, erased: int = 0, bold: bool = True
) -> tuple[int, bytes]:
    remainders = _remainders(codeword, lanes, rows)
    corrected, unsolved = 0, bytearray(lanes)
    for lane in (lane for lane in range(lanes) if any(remainders[lane::lanes])):
        indexes = range(len(codeword) - lanes + lane, -1, -lanes)
        levels = [doubts[index] if doubts else 1 for index in indexes]
        lost = [place for place, level in enumerate(levels) if doubts and 0 < erased <= level]
        lost = lost if len(lost) <= rows else []
        errors = _find_errors(remainders[lane::lanes], lost, len(indexes))
        if errors and all(levels[place] for place in errors):
            lone_bits = not lost and all(value.bit_count() <= 1 for value in errors.values())
            if bold or lone_bits or 2 * len(errors) + 2 <= rows + len(lost):
                for place, value in errors.items():
                    codeword[indexes[place]] ^= value
                corrected += 1
                continue
        unsolved[lane] = 1
    return corrected, bytes(unsolved)


def mend_run(codeword: bytearray, lanes: int, rows: int, doubts: bytes) -> int:
    window = list(_remainders(codeword, lanes, rows))
    generator = [1, *interleaved(b"\1", 1, rows)]
    best, most_zeros, zeros = (0, window), _LEAST_SLACK - 1, 0
    for stop in range(len(codeword), 0, -1):
        if window[-1] and zeros > most_zeros and (not doubts or doubts[stop - 1]):
            best, most_zeros = (stop, window), zeros
        zeros = 0 if window[-1] else zeros + 1
        factor, window = _over(window[-1], generator[-1]), [0, *window[:-1]]
        for row in range(rows):
            window[row * lanes] ^= _times(factor, generator[row])
    stop, window = best
    for index, value in zip(range(stop - 1, -1, -1), reversed(window), strict=False):
        codeword[index] ^= value
    return stop


def _remainders(codeword: bytearray, lanes: int, rows: int) -> bytes:
    size = len(codeword) - lanes * rows
    pairs = zip(interleaved(bytes(codeword[:size]), lanes, rows), codeword[size:], strict=True)
    return bytes(made ^ stored for made, stored in pairs)


def _times(left: int, right: int) -> int:
    return _POWERS[_LOGS[left] + _LOGS[right]] if left and right else 0


def _over(left: int, right: int) -> int:
    return _times(left, _POWERS[255 - _LOGS[right]])


def _evaluate(coefficients: list[int], x: int) -> int:
    value = 0
    for coefficient in reversed(coefficients):
        value = _times(value, x) ^ coefficient
    return value


def _product_term(left: list[int], right: list[int], degree: int) -> int:
    term = 0
    for i, coefficient in enumerate(left[: degree + 1]):
        term ^= _times(coefficient, right[degree - i])
    return term


def _find_errors(remainder: bytes, lost: list[int], length: int) -> dict[int, int] | None:
    """Each error's value by its distance from the lane's end (Forney's formula)."""
    syndromes = [_evaluate(list(remainder[::-1]), _POWERS[i]) for i in range(len(remainder))]
    locator, count = _error_locator(syndromes, lost)
    inverses = {place: _POWERS[255 - place] for place in range(length)}
    roots = {place: x for place, x in inverses.items() if not _evaluate(locator, x)}
    if 2 * count > len(syndromes) + len(lost) or len(roots) != count:
        return None
    evaluator = [_product_term(locator, syndromes, degree) for degree in range(count)]
    odd_terms = [coefficient * (i % 2) for i, coefficient in enumerate(locator)]
    return {
        place: _over(_evaluate(evaluator, x), _evaluate(odd_terms, x)) for place, x in roots.items()
    }


def _error_locator(syndromes: list[int], lost: list[int]) -> tuple[list[int], int]:
    """Berlekamp and Massey's shortest recurrence that has the lost places, and its order."""
    locator = [1] + [0] * len(syndromes)
    for place in lost:
        locator = _plus_multiple(locator, _POWERS[place], [0, *locator[:-1]])
    previous, order = locator, len(lost)
    for step in range(len(lost), len(syndromes)):
        previous = [0, *previous[:-1]]
        if discrepancy := _product_term(locator, syndromes, step):
            before, locator = locator, _plus_multiple(locator, discrepancy, previous)
            if 2 * order <= step + len(lost):
                previous = [_over(term, discrepancy) for term in before]
                order = step + 1 + len(lost) - order
    return locator, order


def _plus_multiple(left: list[int], factor: int, right: list[int]) -> list[int]:
    return [a ^ _times(factor, b) for a, b in zip(left, right, strict=True)]
