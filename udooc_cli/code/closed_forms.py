"""Rank <-> codeword from c(n) alone, for the UWs 1...1 and 1...10 (Algorithms 1 to 4)."""

from udooc_cli.code.codebook import Code, check_codeword


def closed_form_encode(code: Code, rank: int) -> str:
    """The same as `code.encode(rank)`. Raises ValueError unless the UW is 1...1 or 1...10."""
    _check_family(code)
    length = code.length(rank)
    ahead = rank - _first_rank(code, length)
    codeword = ""
    for position in range(length):
        weight = _weight(code, codeword, length - position)
        codeword, ahead = (
            (codeword + "0", ahead) if ahead < weight else (codeword + "1", ahead - weight)
        )
    return codeword


def closed_form_decode(code: Code, codeword: str) -> int:
    """The same as `code.decode(codeword)`. Raises ValueError unless the UW is 1...1 or 1...10."""
    _check_family(code)
    check_codeword(code.uw, codeword)
    return _first_rank(code, len(codeword)) + sum(
        _weight(code, codeword[:position], len(codeword) - position)
        for position, bit in enumerate(codeword)
        if bit == "1"
    )


def _check_family(code: Code) -> None:
    if "0" in code.uw[:-1]:
        raise ValueError(f"only the UWs 1...1 and 1...10 have a closed form, not {code.uw}")


def _first_rank(code: Code, length: int) -> int:
    return code.count_up_to(length) - code.count(length) + 1


def _weight(code: Code, prefix: str, bits_left: int) -> int:
    """The number of codewords that go on from the prefix with a 0."""
    if code.uw.endswith("1"):
        return code.count(bits_left)
    # The paper's Algorithms 3 and 4 miss that a 0 after L - 1 ones would spell the UW.
    return 0 if prefix.endswith(code.uw[:-1]) else code.count(bits_left - 1)
