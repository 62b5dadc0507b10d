"""The answers of `udz code`, as parts of the object that --json prints."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from math import log10
from typing import Any

from udooc_cli.cli.messages import Failure, UsageError
from udooc_cli.code import (
    Code,
    asymptotic_classes,
    digraph_dot,
    exact_classes,
    overlap_vector_count,
    tree_dot,
)
from udooc_cli.code.words import is_binary, quoted

Report = dict[str, Any]

COUNTED_LENGTHS = range(21)
MAX_COUNT = 10_000
# Python, and so its JSON reader, refuses integers of over 4,300 digits.
MAX_RANK_DIGITS = 4000
_RANK_LIMIT = 10**MAX_RANK_DIGITS
NULL = "null"


@contextmanager
def _blaming(option: str, failure: type[Failure] = UsageError) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise failure(f"{option}: {error}") from None


def parse_uw(uw: str) -> Code:
    with _blaming("UW"):
        return Code(uw)


def overview(code: Code, count: int) -> Report:
    if not 0 <= count <= MAX_COUNT:
        raise UsageError(f"--count: must be 0 to {MAX_COUNT}")
    return {
        "uw": code.uw,
        "codewords": [code.encode(rank) for rank in range(1, count + 1)],
        "counts": [code.count(n) for n in COUNTED_LENGTHS],
        "avoiding_counts": [code.count_avoiding(n) for n in COUNTED_LENGTHS],
        "overlap": code.overlap,
        "h": code.h,
        "recurrence": code.recurrence,
        "growth_rate": code.growth_rate,
        "growth_bounds": code.growth_bounds,
        "equivalents": code.equivalents(),
    }


def conversions(
    code: Code, ranks: list[str] | None, codewords: list[str] | None, stream: str | None
) -> Report:
    report: Report = {}
    if ranks:
        with _blaming("--encode"):
            report["encoded"] = [_encoded(code, rank) for rank in ranks]
    if codewords:
        words = ["" if word == NULL else _bits("--decode", word) for word in codewords]
        with _blaming("--decode", Failure):
            report["decoded"] = [_decoded(code, word) for word in words]
    if stream is not None:
        with _blaming("--split", Failure):
            report["split"] = [
                _decoded(code, word) for word in code.split(_bits("--split", stream))
            ]
    return report


def graphs(code: Code, digraph: bool, tree: bool, depth: int) -> Report:
    report = {"digraph": digraph_dot(code)} if digraph else {}
    if tree:
        with _blaming("--depth"):
            report["tree"] = tree_dot(code, depth)
    return report


def classes(length: int) -> Report:
    with _blaming("--classes"):
        exact, asymptotic = exact_classes(length), asymptotic_classes(length)
    summary = {
        "length": length,
        "overlap_vectors": overlap_vector_count(length),
        "exact": [_class(uws) for uws in exact],
        "asymptotic": [_class(uws) for uws in asymptotic],
    }
    return {"classes": summary}


def _class(uws: tuple[str, ...]) -> Report:
    code = Code(uws[0])
    return {"overlap": code.overlap, "growth_rate": code.growth_rate, "uws": uws}


def _bits(option: str, text: str) -> str:
    if not is_binary(text):
        raise UsageError(f"{option}: {quoted(text)} is not a string of 0 and 1")
    return text


def _encoded(code: Code, text: str) -> Report:
    if not re.fullmatch(f"[0-9]{{1,{MAX_RANK_DIGITS}}}", text):
        raise ValueError(
            f"a rank is a positive integer of up to {MAX_RANK_DIGITS} digits, not {quoted(text)}"
        )
    return {"rank": int(text), "codeword": code.encode(int(text))}


def _decoded(code: Code, codeword: str) -> Report:
    # The estimate spares the long computation of a rank that would be refused anyway.
    hopeless = len(codeword) * log10(code.growth_rate) > MAX_RANK_DIGITS + 10
    if hopeless or (rank := code.decode(codeword)) >= _RANK_LIMIT:
        raise ValueError(f"the rank of {quoted(codeword)} would pass {MAX_RANK_DIGITS} digits")
    return {"rank": rank, "codeword": codeword}
