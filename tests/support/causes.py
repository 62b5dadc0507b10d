"""Comparing the C with the reference decoder, down to the cause of a refusal.

The reference has a message for each rule, "topic: what is wrong". udz has one for each topic.
"""

import re

from udooc_cli.errors import UdzError

UDZ_WORDS = {
    "truncated": "truncated",
    "magic": "not a udz file",
    "junk": "trailing",
    "version": r"version \d+ is unknown",
    "flags": r"flags \w+ are unknown",
    "kind": r"kind \d+ is unknown",
    "header": "sizes that the format does not allow",
    "unique word": "invalid unique word",
    "order": "out of place",
    "checksum": "is damaged",
    "index": "index in the end record",
    "extents": "do not add up",
    "counts": "counts are past the limits",
    "prefix code": "invalid prefix code",
    "tier": "too many codewords of one length",
    "literal": "invalid literal",
    "string": "invalid string",
    "operation": "invalid operation",
    "part": "not yet defined",
    "symbol size": "not of the sizes allowed",
    "table end": "does not end with its last symbol",
    "strip": "does not fill its streams",
    # For an element that cannot be read, the C takes a value that fails some later check.
    "element": "table|not yet defined",
    "codeword": "not in the table",
    "length": "does not decode to its stated length",
    "frame": "does not lie where its entry says",
    "frame checksum": "does not decode to its stated checksum",
    "register": "register that is not set",
    "hole": "hole has no codeword",
    "step": "does not fit its register",
    "shape": "does not fit its hole",
    "zstd": "zstd frame",
    "column table": "its table (states|has)|more newlines than bytes",
    "packing": "strings are not of their stated length|invalid head",
    "limit": "a count is past the limits",
    "sequence": "sequence of integers is invalid",
    # The C reads zeros past the end of a bit stream, and fails some later check.
    "bits": "sequence of integers|follows the last column|strings do not fit",
    "choice": "unknown form|cannot be worked out",
    "form": "unknown form, or lies too deep",
    "ids": "cannot be worked out from their codes",
    "parent": "parent that cannot serve",
    "number": "invalid shape, or does not fit it",
    "strings": "strings do not fit their columns",
    "directory": "where the directory says",
    "text size": "columns do not decode to the stated length",
    "body end": "follows the last column",
}


def outcome(work, *arguments):
    """The result, or the words of the refusal."""
    try:
        return work(*arguments)
    except (ValueError, UdzError) as error:
        return str(error)


def assert_alike(native, reference):
    """Two outcomes are the same result, or refusals for the same cause."""
    if isinstance(native, str) and isinstance(reference, str):
        assert re.search(UDZ_WORDS[reference.partition(":")[0]], native), (native, reference)
    else:
        assert native == reference
