"""Crafted column and zstd blocks: valid ones with their data, and one that breaks each rule."""

import struct

from support.column_crafting import (
    WHOLE,
    Piece,
    block,
    constant,
    dictionary,
    file_of,
    ids,
    layout,
    numbers,
    packed_list,
    parts,
    prefixed,
    ranked,
    ranking,
    ranks,
    row_of,
    runs,
    short,
    strings,
    varint,
    zigzag,
    zstd_file,
)
from support.crafting import packed, payload_of, table_bits
from udooc_cli.container.versions import COLUMNS, ZSTD
from udooc_cli.reference.guesses import Guess, Naming, Origin


def lines(column, values):
    """A block of one column, and its data."""
    values = [value if isinstance(value, bytes) else b"%d" % value for value in values]
    data = b"".join(value + b"\n" for value in values)
    return block(row_of(column), len(values), len(data)), data


def whole(root, records, data, **options):
    return block(root, records, len(data), **options), data


def steps(*values):
    return short([*map(zigzag, values)])


def abc(*codes, **options):
    return dictionary(3, ids(*codes, **options), strings(b"a", b"b", b"c"))


def letters(text):
    return [letter.encode() for letter in text]


def nested(depth, column):
    return nested(depth - 1, parts([b"\x01"], column)) if depth > 1 else column


def nested_runs(depth):
    """Of zeros, at least `2**depth` of them."""
    return runs(0, 2 ** (depth - 1), *[nested_runs(depth - 1)] * 2) if depth else constant(0)


def escaped(text, data, spelling):
    return whole(layout([text]), 1, data, spelling=spelling, text_size=len(text))


def empty_cells(records, size):
    """Each record counts as two values, and the slot as one."""
    sizes = runs(1, 1, constant(0), constant(size + 1))
    root = layout([b"\x01"], packed_list(records, sizes, "0" * size))
    return whole(root, records, b"a" * size)


def beside(parent, child, values):
    data = b"".join(b"%s,%s\n" % pair for pair in zip(*map(bytes.split, values), strict=True))
    return whole(row_of(parent, child), data.count(b"\n"), data)


def many_columns(count):
    return whole(layout([b"\x01" * count], *[strings(b"ab")] * count), 1, b"ab" * count)


_AB = dictionary(2, ids([1, 1, 2, 3]), strings(b"a", b"b"))
_TENS = numbers(short([1, 2, 4, 7]), unit=10)
_CLOCK = b"\x02:\x03\x02"
_DIRECTORY = [(3, 5, 0), (3, 2, 0), (3, 2, 0)]
_PAIR = row_of(strings(b"a"), strings(b"b"))

EXAMPLE = whole(
    layout(
        [b"\x01 \x01\n"],
        numbers(short([0, 2, 2, 4]), _CLOCK, origin=Origin.EARLIER, base=58),
        dictionary(
            2,
            ids([], guess=Guess.LAST) + ranked(ranking([1, 0, 2], "01"), ranks([0, 1, 0, 2], "01")),
            strings(b"up", b"down"),
        ),
    ),
    4,
    b"0:58 up\n0:59 up\n1:00 down\n1:02 up\n",
)

VALID = {
    "example": EXAMPLE,
    "no-slots": whole(layout([b"a\x02\x03\x04"]), 2, b"a\x02\x03\x04" * 2),
    "marks-in-values": lines(strings(b"\x01", b"\x04a"), [b"\x01", b"\x04a"]),
    "prefixed": lines(prefixed(short([0, 2, 3]), b"abc", b"d", b""), [b"abc", b"abd", b"abd"]),
    "packed": lines(
        packed_list(4, short([5, 0, 2, 1]), "011", b"odd", pattern=b"\0-\0x"),
        [b"a-bx", b"odd", b"b", b""],
    ),
    "packed-zeros": lines(packed_list(1, constant(3), "01", signs=b"\0\1"), [b"\0\1"]),
    "from-oldest": lines(abc([1, 1, 1, 2, 3]), letters("abcab")),
    "from-newest": lines(abc([1, 1, 1, 2, 4], naming=Naming.FROM_NEWEST), letters("abcca")),
    "by-distance": lines(abc([1, 1, 1, 4, 4], naming=Naming.BY_DISTANCE), letters("abcab")),
    "guess-last": lines(abc([1, 0, 1, 1, 0], guess=Guess.LAST), letters("aabcc")),
    "guess-echo": lines(abc([0, 0], [1, 1, 1, 2, 0], guess=Guess.ECHO), letters("abcabca")),
    "guess-by-own": lines(abc([1, 0, 0], [1, 1, 2], guess=Guess.BY_OWN), letters("abcabc")),
    "guess-by-key": beside(_AB, abc([1, 0], [1, 1], guess=Guess.BY_KEY), [b"a b a b", b"a b c b"]),
    "keys-wrap": beside(
        numbers(short([0, 1, 16, 2])),
        abc([0], [1, 1, 1], guess=Guess.BY_KEY),
        [b"0 1 16 2", b"a b a c"],
    ),
    "lag": lines(numbers(steps(1, 9, 1, -1), origin=Origin.EARLIER, lag=2), [1, 10, 2, 9]),
    "origin-key": beside(
        _AB, numbers(steps(1, 9, 1, -1), origin=Origin.KEY), [b"a b a b", b"1 10 2 9"]
    ),
    "origin-parent": beside(
        _TENS, numbers(constant(2), origin=Origin.PARENT, base=1), [b"10 20 40 70", b"12 22 42 72"]
    ),
    "origin-with-parent": beside(
        _TENS,
        numbers(constant(2), WHOLE, b"NA", id_bits=ids([1, 1, 2, 2]), origin=Origin.WITH_PARENT),
        [b"10 20 40 70", b"11 NA 42 73"],
    ),
    "parent-of-another-length": whole(
        layout(
            [b"\x01;", b"\x01,"],
            numbers(short([5, 7])),
            numbers(constant(0), origin=Origin.PARENT),
            order=ids([1, 1, 3, 2, 3]),
        ),
        5,
        b"5;5,5,7;7,",
    ),
    "decimals": lines(
        numbers(steps(-1250, 1250, 5), b"$\x01318!", origin=Origin.EARLIER),
        [b"$   -1.25!", b"$     0.0!", b"$   0.005!"],
    ),
    "extremes": lines(numbers(short([0, 2**64 - 1]), base=-(2**63)), [-(2**63), 2**63 - 1]),
    "smallest-decimal": lines(numbers(constant(1), b"\x01G00"), [b"0." + b"0" * 22 + b"1"]),
    "widest-mask": lines(numbers(constant(10**16 - 1), b"\x02" * 16), [b"9" * 16]),
    "runs": lines(numbers(runs(7, 2, short([1, 0]), constant(9))), [7, 9, 9, 7]),
    "deepest-runs": lines(numbers(nested_runs(3)), [0] * 16),
    "no-uw": lines(
        numbers(ranked(ranking([3, 9, 300]), ranks([2, 0, 1], "", 2) + "1")), [44, 3, 11]
    ),
    "widest-class": lines(numbers(ranked(ranking([251]), "1" * 61)), [-1]),
    "groups": lines(
        numbers(ranked(ranking([4, 5]), ranking([1, 6], "001") + ranks([1, 0], "001"), group=3)),
        [5, 5, 4, 4, 4],
    ),
    "shift": lines(
        numbers(ranked(ranking(range(5), "0001", 1), ranks([4, 3, 2, 1, 0], "0001", 1))),
        [4, 3, 2, 1, 0],
    ),
    "last-codeword": lines(
        numbers(ranked(ranking(range(256, 487), "01"), ranks([230] + [0] * 230, "01"))),
        [230] + [0] * 230,
    ),
    "deepest": lines(nested(6, strings(b"a")), [b"a"]),
    "most-values": empty_cells(137, 10),
    "directory": whole(_PAIR, 1, b"a,b\n", directory=_DIRECTORY),
    "escaped-bytes": escaped(b"a\x04@\x04D", b"a\0\4", 1),
    "utf-16-le": escaped(b"\xe9\x04lBB", "é\u20ac".encode("utf-16-le"), 2),
    "utf-16-be": escaped(b"\xe9\x04lBB", "é\u20ac".encode("utf-16-be"), 3),
}


def bad(column, records=4, size=40):
    return block(row_of(column), records, size)


def bad_shape(shape, value=0):
    return bad(numbers(constant(value), shape))


def bad_sequence(bits, records=4):
    return bad(numbers(bits), records, 2 * records)


_ONE = VALID["no-slots"][0]
_PACKED = packed_list(1, constant(2), "0")

# Each has the start of the reference decoder's message.
INVALID = {
    "text-size": (escaped(b"abc", b"a", 1)[0], "limit: text_size"),
    "records": (block(layout([b""]), 259, 1), "limit: records"),
    "lists": (block(layout([b"a"]), 1, 9000, list_sizes=[0] * 16_385), "limit: lists"),
    "entries": (block(layout([b"a"]), 1, 9000, directory=[(0, 0, 0)] * 16_386), "limit: entries"),
    "list-past-the-body": (block(layout([b"a"]), 1, 1, list_sizes=[2**64 - 1]), "strings: a list"),
    "strings-unended": (_ONE.but(strings=b"a"), "strings: they do not end"),
    "strings-run-out": (bad(strings(b"a")), "strings: they run out"),
    "string-unused": (_ONE.but(strings=_ONE.strings + b"\0"), "body end: a string"),
    "list-unused": (block(layout([b"a"]) + Piece(lists=(b"a",)), 1, 1), "body end: a packed"),
    "tree-runs-on": (_ONE.but(body=_ONE.body + b"\0"), "body end: bytes"),
    "tree-cut-short": (_ONE.but(body=_ONE.body[:-1]), "bits"),
    "text-too-short": (_ONE.but(size=9), "text size: the text does not"),
    "text-too-long": (_ONE.but(size=7), "text size: the values outgrow"),
    "escape-cut-short": (escaped(b"a\x04", b"ab", 1)[0], "text size: the text ends"),
    "utf-16-odd": (escaped(b"ab", b"abc", 2)[0], "text size: the data"),
    "directory-short": (block(_PAIR, 1, 4, directory=_DIRECTORY[:2]), "directory"),
    "directory-wrong": (
        block(_PAIR, 1, 4, directory=[(4, 5, 0), (2, 2, 0), (3, 2, 0)]),
        "directory",
    ),
    "templates": (block(layout([b"a", b"b"]), 1, 2), "limit: the number of templates"),
    "more-columns-than-slots": (
        block(layout([b"\x01"], strings(b"a"), strings(b"b")), 1, 2),
        "limit: the number of columns",
    ),
    "values": (empty_cells(138, 10)[0], "limit: there are too many values"),
    "form": (bad(Piece("011")), "choice: the form"),
    "too-deep": (bad(nested(7, strings(b"a")), 1), "form: parts"),
    "dictionary-twice": (bad(dictionary(1, "", dictionary(1, "", strings(b"a")))), "form: words"),
    "words": (bad(dictionary(5, "", strings())), "limit: the number of words"),
    "guess": (bad(abc([1], guess=5)), "choice: the guess"),
    "naming": (bad(abc([1], naming=3)), "choice: the naming"),
    "unsure": (bad(abc([], [1] * 5, guess=Guess.ECHO)), "limit: unsure"),
    "hit-without-guess": (bad(abc([1, 1, 1, 0])), "ids: a code"),
    "hit-at-first": (bad(abc([0, 1, 1, 1], guess=Guess.LAST)), "ids: a code"),
    **{
        f"old-id-{naming.name.lower()}-{code}": (bad(abc([1, 1, 1, code], naming=naming)), "ids: a")
        for naming in Naming
        for code in (5, 2**32 + 2)
    },
    "ids-too-few": (bad(abc([1, 1, 2, 2])), "ids: there"),
    "ids-too-many": (bad(abc([1, 1, 1, 1])), "ids: there"),
    "codes-run-out": (bad(abc([1, 1, 1, 2], guess=Guess.ECHO)), "ids: a sequence"),
    "parent-of-root": (
        block(layout([b"a", b"b"], order=ids([1], guess=Guess.BY_KEY)), 3, 3),
        "parent: the root",
    ),
    "parent-of-slots": (
        bad(parts([b"\1\1\1"], strings(), strings(), slots=ids([1], guess=Guess.BY_KEY))),
        "parent: slots",
    ),
    "parent-too-far": (bad(numbers("", origin=Origin.KEY, parent=1)), "limit: a parent"),
    "parent-without-numbers": (bad(numbers(constant(0), origin=Origin.PARENT)), "parent: it has"),
    "parent-without-keys": (
        block(row_of(strings(b"a"), numbers(constant(0), origin=Origin.KEY)), 1, 4),
        "parent: it has",
    ),
    "origin": (bad(numbers("", origin=5)), "choice: the origin"),
    "lag": (bad(numbers("", origin=Origin.EARLIER, lag=5)), "limit: lag"),
    "shapes": (bad(numbers("", *[b""] * 4097), 5000, 9000), "limit: the number of shapes"),
    "no-numbers": (bad_shape(b"NA"), "number: a column"),
    "shape-long": (bad_shape(WHOLE + b"x" * 29), "number: its shape"),
    "shape-two-decimals": (bad_shape(WHOLE * 2), "number: a decimal's shape has"),
    "shape-mixed": (bad_shape(WHOLE + b"\2"), "number: a decimal's shape has"),
    "shape-cut-short": (bad_shape(WHOLE[:3]), "number: a decimal's shape is"),
    "scale": (bad_shape(b"\x01H00"), "number: a decimal is"),
    "least": (bad_shape(b"\x01120"), "number: a decimal is"),
    "padding": (bad_shape(b"\x0100Q"), "number: a decimal is"),
    "mask-long": (bad_shape(b"\2" * 17), "number: its mask"),
    "mask-overflows": (bad_shape(_CLOCK, 600), "number: it does not fit"),
    "mask-negative": (
        bad(numbers(constant(0), _CLOCK, base=-1), 16, 80),
        "number: it does not fit",
    ),
    "shares-too-much": (bad(prefixed(short([0, 2]), b"a", b"b"), 2), "strings: a value shares"),
    "lists-run-out": (bad(Piece(_PACKED.bits)), "strings: the packed"),
    "list-short": (bad(_PACKED), "strings: a packed list is"),
    "list-long": (bad(packed_list(5, constant(1), "")), "limit: a packed"),
    "sign-bits-0": (bad(packed_list(4, "", "", sign_bits=0)), "strings: sign_bits"),
    "sign-bits-7": (bad(packed_list(4, "", "", sign_bits=7)), "strings: sign_bits"),
    "pattern": (bad(packed_list(4, "", "", pattern=bytes(65))), "limit: a pattern"),
    "list-huge": (bad(packed_list(4, constant(2**62 + 1), "")), "text size: the values"),
    "signs-run-on": (bad(packed_list(4, constant(2), "0" * 9)), "strings: bytes follow"),
    "signs-run-out": (bad(packed_list(4, constant(4), "0" * 8)), "bits"),
    "varint": (bad_sequence(constant(2**64)), "sequence: a varint"),
    "short-k": (bad_sequence(short([0], 64)), "limit: a short"),
    "runs-too-deep": (bad_sequence(nested_runs(4), 16), "sequence: runs"),
    "unusual": (bad_sequence(runs(0, 4)), "limit: unusual"),
    "run-past-the-end": (bad_sequence(runs(0, 1, constant(4), constant(1))), "sequence: a run"),
    "ranking-large": (bad_sequence(ranked(ranking(range(5)), "")), "limit: a ranking"),
    "shift": (bad_sequence(ranked(ranking([0, 1], "01", 2), "")), "limit: shift"),
    "tier-k": (bad_sequence("11" + "1001" + varint(32)), "limit: a tier"),
    "shift-small": (bad_sequence(ranked(ranking([0, 1], "", 0), "")), "sequence: a ranking"),
    "codewords": (bad_sequence(ranked(ranking(range(232), "01"), ""), 232), "sequence: a ranking"),
    "symbol-large": (bad_sequence(ranked(ranking([16_640]), "")), "sequence: an entry"),
    "symbol-reserved": (bad_sequence(ranked(ranking([252]), "")), "sequence: a symbol"),
    "group-keys": (bad_sequence(ranked(ranking(range(5)), "", 8), 8), "sequence: there are"),
    "group-key": (bad_sequence(ranked(ranking([0]), ranking([1]), 2)), "sequence: an entry"),
    "first-uw": (bad_sequence(ranked(ranking([0], "01"), "1" + "01" * 5)), "codeword: a seq"),
    "last-uw": (bad_sequence(ranked(ranking([0], "01"), "01" * 4)), "codeword: no UW"),
    "rank": (bad_sequence(ranked(ranking([0], "01"), ranks([0, 0, 0, 1], "01"))), "codeword: its"),
}


def raw_frame(text, window=0, size=None):
    """A zstd frame of one raw block, with this Window_Descriptor."""
    head = b"\x28\xb5\x2f\xfd\x80" + struct.pack("<BI", window, size or len(text))
    return head + (8 * len(text) + 1).to_bytes(3, "little") + text


def bomb(blocks):
    """A zstd frame that does not state its size, with 128 KiB of `a` in each four bytes."""
    return b"\x28\xb5\x2f\xfd\x00\x38" + b"\x02\x00\x10a" * blocks + b"\x01\0\0"


def in_phrases(in_strips=0, uw_bits=2, length=4, after=b""):
    """The strings `aba` and a zero byte."""
    table = packed(table_bits({b"\0": 1, b"a": 2, b"b": 1}))
    payload = payload_of([0, 2, 0, 1], "01")
    head = struct.pack("<BBII", in_strips, uw_bits, len(table), len(payload))
    return head + table + struct.pack("<I", length) + payload + after


_TEXT = b"to be\n"
_FRAME = raw_frame(_TEXT)
_SKIPPABLE = b"\x50\x2a\x4d\x18\0\0\0\0"
_LONG_PHRASES = struct.pack("<BBII5I", 0, 2, 0, 20_000, *[13_421_773] * 5) + bytes(20_000)
_ABA = block(layout([b"aba"]), 1, 3)

VALID_FILES = {name: (each.file(data), data) for name, (each, data) in VALID.items()} | {
    "zstd": (zstd_file(_FRAME, _TEXT), _TEXT),
    "zstd-masked": (zstd_file(_FRAME, _TEXT, mask=0x5A), _TEXT),
    "zstd-largest-window": (zstd_file(raw_frame(_TEXT, 56), _TEXT), _TEXT),
    "zstd-without-size": (zstd_file(bomb(3), b"a" * (3 << 17)), b"a" * (3 << 17)),
    "masked": (_ABA.file(b"aba", mask=0xA5), b"aba"),
    "strings-in-zstd": (_ABA.file(b"aba", raw_frame(b"aba\0"), packing=1), b"aba"),
    "strings-in-phrases": (_ABA.file(b"aba", in_phrases(), packing=2), b"aba"),
}
INVALID_FILES = {name: (each.file(), rule) for name, (each, rule) in INVALID.items()} | {
    "zstd-skippable-first": (zstd_file(_SKIPPABLE + _FRAME, _TEXT), "zstd: there is no"),
    "zstd-skippable-last": (zstd_file(_FRAME + _SKIPPABLE, _TEXT), "zstd: bytes follow"),
    "zstd-two-frames": (zstd_file(_FRAME * 2, _TEXT * 2), "zstd: the text"),
    "zstd-trailing-byte": (zstd_file(_FRAME + b"\0", _TEXT), "zstd: bytes follow"),
    "zstd-cut-short": (zstd_file(_FRAME[:-1], _TEXT), "zstd: the text"),
    "zstd-only-magic": (zstd_file(_FRAME[:4], _TEXT), "zstd: there is no"),
    "zstd-window": (zstd_file(raw_frame(_TEXT, 57), _TEXT), "zstd: the window"),
    "zstd-window-huge": (zstd_file(raw_frame(_TEXT, 255), _TEXT), "zstd: the window"),
    "zstd-states-4-gib": (zstd_file(raw_frame(_TEXT, size=2**32 - 1), _TEXT), "zstd: the"),
    "zstd-too-long": (zstd_file(_FRAME, _TEXT[:-1]), "zstd: the text"),
    "zstd-too-short": (zstd_file(_FRAME, _TEXT + b"!"), "zstd: the text"),
    "zstd-bomb": (zstd_file(bomb(1000), b"", size=1000), "zstd: the text"),
    "zstd-dictionary": (zstd_file(_FRAME[:4] + b"\x81\0\7" + _FRAME[6:], _TEXT), "zstd: the frame"),
    "zstd-newlines": (zstd_file(_FRAME, _TEXT, newlines=7), "column table"),
    "zstd-expansion": (zstd_file(_FRAME, b"", size=32_768 * len(_FRAME) + 1), "header: a block"),
    "zstd-table": (file_of(ZSTD, bytes(5), _FRAME, _TEXT, 6), "header: table_size"),
    "table-size": (file_of(COLUMNS, bytes(16), _FRAME, _TEXT, 6), "header: table_size"),
    "over-16-mib": (file_of(COLUMNS, bytes(15), bytes(600), b"", 2**24 + 1), "header: a column"),
    "newlines": (_ABA.file(newlines=4), "column table: there"),
    "body-empty": (_ABA.file(body_size=0), "column table: body_size"),
    "body-is-all": (_ABA.file(packed_strings=b""), "column table: body_size"),
    "strings-huge": (_ABA.file(strings_size=77), "column table: strings_size"),
    "strings-over-64-mib": (
        _ABA.but(size=1 << 24).file(b"", _LONG_PHRASES, packing=2, strings_size=5 * 13_421_773),
        "column table: strings_size",
    ),
    "strings-size-wrong": (_ABA.file(strings_size=5), "packing: the strings"),
    "packing": (_ABA.file(packing=3), "column table: packing"),
    "flags": (_ABA.file(flags=8), "column table: packing"),
    "strings-bomb": (_ABA.file(b"", bomb(1000), packing=1), "zstd: the text"),
    "phrases-strips": (_ABA.file(b"", in_phrases(in_strips=2), packing=2), "packing: in_strips"),
    "phrases-uw": (_ABA.file(b"", in_phrases(uw_bits=17), packing=2), "packing: in_strips"),
    "phrases-cut-short": (_ABA.file(b"", in_phrases()[:9], packing=2), "packing: the phrases"),
    "phrases-run-on": (_ABA.file(b"", in_phrases(after=b"a"), packing=2), "packing: bytes"),
    "phrases-extents": (_ABA.file(b"", in_phrases(length=5), packing=2), "extents"),
}
