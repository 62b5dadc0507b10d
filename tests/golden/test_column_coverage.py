"""The golden files of version 3 use all of the format, as the reference decoder sees them."""

import re
from itertools import product

import pytest

from support.column_cases import EXAMPLE
from support.crafting import packed
from support.texts import ROOT
from udooc_cli import reference
from udooc_cli.reference import columns, guesses, packing, sequences, shapes


def watch(patch, seen, owner, name, features):
    """`features` gets the result and then the arguments."""
    original = getattr(owner, name)

    def watched(*arguments, **options):
        result = original(*arguments, **options)
        seen.update(features(result, *arguments, **options))
        return result

    patch.setattr(owner, name, watched)


WATCHED = [
    (sequences.Bits, "choice", lambda result, *_: [repr(result)]),
    (sequences.Bits, "ranking", lambda r, *_: [("UW", r[1]), ("shift", r[2] > 0)]),
    (sequences.Bits, "ranking", lambda _, __, ___, limit: [("groups", limit != sequences.SYMBOLS)]),
    (sequences.Bits, "integer_of", lambda _, __, symbol: [("exact", symbol >= 256)]),
    (sequences.Bits, "runs", lambda _, __, ___, nesting: [("nesting", nesting)]),
    (columns.Body, "read_text", lambda _, body: [("directory", bool(body.directory))]),
    (columns.Body, "read_strings", lambda _, __, column: [("depth", column.depth)]),
    (
        columns.Body,
        "read_parent",
        lambda _, body, column, wants_numbers: [("numbers", wants_numbers)],
    ),
    (columns, "bisect_right", lambda *_: ["a parent of another length"]),
    (columns, "numbers_from", lambda _, __, lag, *___: [("lag", lag > 1)]),
    (shapes, "print_mask", lambda *_: ["mask"]),
    (shapes, "print_decimal", lambda text, *_: [("decimal", b"." in text, b"-" in text)]),
    (packing, "unpack_strings", lambda _, __, how, ___: [("packing", how)]),
]
CHOICES = [
    columns.Spelling,
    columns.Form,
    guesses.Guess,
    guesses.Naming,
    guesses.Origin,
    sequences.Mode,
]
WANTED = [
    *(repr(member) for choice in CHOICES for member in choice),
    *(("UW", uw) for uw, _ in sequences.CODES),
    *product(["shift", "groups", "exact", "directory", "numbers", "lag"], [False, True]),
    *product(["decimal"], [False, True], [False, True]),
    *product(["nesting", "packing"], range(3)),
    *(("depth", 1), ("depth", 6), "mask", "a parent of another length"),
]


def test_the_files_use_every_part_of_the_format():
    seen = set()
    with pytest.MonkeyPatch.context() as patch:
        for watched in WATCHED:
            watch(patch, seen, *watched)
        for path in (ROOT / "tests" / "golden" / "intact").glob("v3-*.udz"):
            reference.decode(path.read_bytes())
    assert [feature for feature in WANTED if feature not in seen] == []


def test_the_bits_of_the_worked_example_are_its_body():
    document = (ROOT / "docs" / "format.md").read_text(encoding="utf-8")
    section = document.partition("## A worked example of a column block")[2].partition("\n## ")[0]
    bits = "".join(re.findall(r"^\| `([01 ]+)` \|", section, re.MULTILINE)).replace(" ", "")
    example, data = EXAMPLE
    assert packed(bits) == example.body
    golden = ROOT / "tests" / "golden" / "intact" / "v3-example-columns.udz"
    assert golden.read_bytes() == example.file(data, flags=3)
