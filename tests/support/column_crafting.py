"""Column blocks built bit by bit, whether or not the format allows them."""

import struct
import zlib
from dataclasses import dataclass, replace

from support.crafting import integer, packed, stream_of
from udooc_cli.code import Code
from udooc_cli.container.headers import Header
from udooc_cli.container.records import Draft
from udooc_cli.container.versions import COLUMNS, ZSTD
from udooc_cli.kernels import _native
from udooc_cli.reference.codewords import first_rank
from udooc_cli.reference.columns import Form
from udooc_cli.reference.guesses import Guess, Origin
from udooc_cli.reference.sequences import CODES, Mode

WHOLE = b"\x01000"  # the shape of a whole number


def varint(value, k=0):
    w = (value >> k).bit_length()
    return "0" * w + "1" + integer(value, k + max(w - 1, 0))


def zigzag(value):
    return 2 * value if value >= 0 else -2 * value - 1


def constant(value):
    return integer(Mode.CONSTANT, 2) + varint(value)


def short(values, k=0):
    bits = integer(Mode.SHORT, 2) + varint(k) + "".join(varint(value, k) for value in values)
    return bits if values else ""


def runs(usual, unusual, gaps="", others=""):
    return integer(Mode.RUNS, 2) + varint(usual) + varint(unusual) + gaps + others


def ranking(entries, uw="", shift=None):
    """`entries` rise within each tier."""
    shift = (0 if uw else (len(entries) - 1).bit_length()) if shift is None else shift
    bits = varint(len(entries) - 1) + integer([u for u, _ in CODES].index(uw), 2) + varint(shift)
    tiers = {first_rank(length, uw) << shift for length in range(22)} if uw else {0}
    for rank, entry in enumerate(entries):
        is_first = rank in tiers
        bits += varint(0) * is_first + varint(entry if is_first else entry - entries[rank - 1] - 1)
    return bits


def ranks(values, uw="", shift=0):
    words = [Code(uw).encode((value >> shift) + 1) + uw for value in values] if uw else []
    return uw + "".join(words) + "".join(integer(value, shift) for value in values)


def ranked(symbols, rest, group=1):
    return integer(Mode.RANKED, 2) + symbols + integer(group - 1, 3) + rest


def ids(sure, unsure=(), guess=Guess.NONE, naming=0, parent=0):
    bits = integer(guess, 3) + integer(naming, 2) + varint(parent) * (guess == Guess.BY_KEY)
    return bits + varint(len(unsure)) * (guess >= Guess.ECHO) + short(sure) + short(unsure)


@dataclass
class Piece:
    """Part of the tree, with the strings and the packed lists that it takes."""

    bits: str = ""
    strings: tuple = ()
    lists: tuple = ()

    def __add__(self, other):
        return Piece(self.bits + other.bits, self.strings + other.strings, self.lists + other.lists)


def strings(*values):
    return Piece(integer(Form.STRINGS, 3), values)


def prefixed(shared, *endings):
    return Piece(integer(Form.PREFIXED, 3) + shared, endings)


def dictionary(distinct, id_bits, words):
    return Piece(integer(Form.DICTIONARY, 3) + varint(distinct - 1) + id_bits) + words


def numbers(sequence, *shapes, id_bits="", origin=Origin.BASE, parent=0, lag=1, base=0, unit=1):
    shapes, is_wide = shapes or (WHOLE,), abs(base) >= 1 << 20
    bits = integer(Form.NUMBERS, 3) + varint(len(shapes) - 1) + id_bits + integer(origin, 3)
    bits += varint(parent) * (origin >= Origin.KEY) + varint(lag - 1) * (origin == Origin.EARLIER)
    bits += integer(is_wide, 1) + varint(zigzag(base), 24 * is_wide) + varint(unit - 1)
    return Piece(bits + sequence, shapes)


def packed_list(n, sizes, sign_stream, *odd, signs=b"ab", sign_bits=1, pattern=b""):
    bits = varint(n) + integer(sign_bits, 3) + "".join(integer(sign, 8) for sign in signs)
    bits += varint(len(pattern)) + "".join("1" + integer(b, 8) if b else "0" for b in pattern)
    return Piece(integer(Form.PACKED, 3), odd, (packed(bits + sizes) + packed(sign_stream),))


def layout(templates, *columns, order="", slots=""):
    """The root, or what follows the form of a column in parts."""
    bits = (
        varint(len(templates) - 1) + order + (varint(len(columns) - 1) + slots if columns else "")
    )
    return Piece(
        bits + "".join(column.bits for column in columns),
        (*templates, *(string for column in columns for string in column.strings)),
        tuple(each for column in columns for each in column.lists),
    )


def parts(*arguments, **options):
    return Piece(integer(Form.PARTS, 3)) + layout(*arguments, **options)


def row_of(*columns):
    """A root whose one template is a row of a table."""
    return layout([b",".join([b"\x01"] * len(columns)) + b"\n"], *columns)


@dataclass
class Block:
    body: bytes
    strings: bytes
    size: int

    def but(self, **changes):
        return replace(self, **changes)

    def decode(self):
        """By the C."""
        out = _native.blank(self.size)
        _native.decode_columns_into((self.body, self.strings, self.size), out, 0)
        return out

    def file(self, data=b"", packed_strings=None, mask=0, **changes):
        """`changes` are to the fields of the table."""
        table = {"newlines": data.count(b"\n"), "body_size": len(self.body)}
        table |= {"strings_size": len(self.strings), "packing": 0, "flags": 0, "delimiter": 0}
        payload = self.body + (self.strings if packed_strings is None else packed_strings)
        table = struct.pack("<IIIBBB", *(table | changes).values())
        return file_of(COLUMNS, table, payload, data, self.size, mask)


def block(root, records, size, spelling=0, text_size=0, directory=(), list_sizes=None):
    """`directory` lists each entry's bits, bytes of strings and packed lists."""
    list_sizes = [*map(len, root.lists)] if list_sizes is None else list_sizes
    head = integer(spelling, 2) + varint(text_size) * (spelling > 0) + varint(records - 1)
    head += varint(len(list_sizes)) + short(list_sizes)
    head += varint(len(directory)) + "".join(map(short, zip(*directory, strict=True)))
    body = packed(head) + b"".join(root.lists) + packed(root.bits)
    return Block(body, b"".join(string + b"\0" for string in root.strings), size)


def file_of(kind, table, payload, data, size, mask=0, version=3):
    header = Header(kind, mask, "", 0, size, len(table), len(payload), data_crc=zlib.crc32(data))
    masked = payload.translate(bytes(byte ^ mask for byte in range(256)))
    return stream_of(Draft(header, table, b"", masked, data.count(b"\n")), version=version)


def zstd_file(frame, data, size=None, mask=0, newlines=None):
    table = struct.pack("<I", data.count(b"\n") if newlines is None else newlines)
    return file_of(ZSTD, table, frame, data, size or len(data), mask)
