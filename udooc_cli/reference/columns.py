"""The body of a column block: its head, its tree of columns, and the spelling of its text."""

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import accumulate

from .basics import Reader, ceiling, require, width
from .guesses import Guess, Naming, Origin, ids_from, numbers_from, signed
from .sequences import Bits
from .shapes import SLOT, printer_of

MOST_COLUMNS, DEEPEST = 16_384, 6
Position = tuple[int, int, int]  # the bits of the tree, bytes of strings and packed lists so far


class Spelling(IntEnum):
    PLAIN, BYTES, UTF16_LE, UTF16_BE = 0, 1, 2, 3


class Form(IntEnum):
    STRINGS, DICTIONARY, NUMBERS, PARTS, PACKED, PREFIXED = 0, 1, 2, 3, 4, 5


@dataclass
class Column:
    rows: list[int]  # of each value
    depth: int
    values: list[bytes] = field(default_factory=list)
    # What it offers as a parent, for each value. They are empty if it has none.
    keys: list[int] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)


def decode_body(body: bytes, strings: bytes, data_size: int) -> bytes:
    decoder = Body(body, strings, data_size)
    data = unescape(decoder.read_text(), decoder.spelling)
    require(len(data) == data_size, "text size: the data does not have data_size bytes")
    return data


def unescape(text: bytes, spelling: Spelling) -> bytes:
    if spelling == Spelling.PLAIN:
        return text
    size, digits = (1, 1) if spelling == Spelling.BYTES else (2, 3)
    data = bytearray()
    for match in re.finditer(rb"\x04.{0,%d}|." % digits, text, re.DOTALL):
        unit, *rest = match[0]
        if unit == 4:
            require(len(rest) == digits, "text size: the text ends inside an escape")
            unit = sum(byte % 64 << 6 * i for i, byte in enumerate(rest)) % 65_536
        data += unit.to_bytes(size, "big" if spelling == Spelling.UTF16_BE else "little")
    return bytes(data)


class Body:
    def __init__(self, body: bytes, strings: bytes, data_size: int) -> None:
        head = Bits(body)
        self.spelling = head.choice(Spelling, 2)
        is_plain = self.spelling == Spelling.PLAIN
        self.text_size = data_size if is_plain else head.at_most(2 * data_size, "text_size")
        self.values_left = min(2 * self.text_size + 256, 2**23)
        self.records = head.from_one_to(self.values_left, "records")
        self.values_left -= self.records
        list_sizes = head.sequence(head.at_most(MOST_COLUMNS, "lists"))
        entries = head.at_most(MOST_COLUMNS + 1, "entries")
        bits, sizes, lists = (accumulate(head.sequence(entries)) for _ in range(3))
        self.directory = list(zip(bits, sizes, lists, strict=True))
        rest = Reader(body[ceiling(head.position, 8) :], "strings: a list runs past the body")
        self.lists = [rest.take(size) for size in list_sizes]
        self.tree = Bits(rest.take(rest.left()))
        require(strings.endswith(b"\0"), "strings: they do not end with a zero byte")
        self.strings, self.strings_used, self.lists_used = strings, 0, 0
        self.columns_left = MOST_COLUMNS
        self.candidates: list[Column] = []
        self.positions: list[Position] = []  # what the directory should say
        self.room = [self.text_size] * (DEEPEST + 1)  # for the values of each depth

    def read_text(self) -> bytes:
        root = Column(list(range(self.records)), depth=0)
        self.read_parts(root)
        require(self.directory in ([], self.positions), "directory: it is wrong")
        require(self.tree.is_in_last_byte(), "body end: bytes follow the tree")
        require(self.strings_used == len(self.strings), "body end: a string is unused")
        require(self.lists_used == len(self.lists), "body end: a packed list is unused")
        text = b"".join(root.values)
        require(len(text) == self.text_size, "text size: the text does not have text_size bytes")
        return text

    def string(self) -> bytes:
        start, end = self.strings_used, self.strings.find(0, self.strings_used)
        require(end >= 0, "strings: they run out")
        self.strings_used = end + 1
        return self.strings[start:end]

    def count_values(self, n: int) -> None:
        self.values_left -= n
        require(self.values_left >= 0, "limit: there are too many values")

    def check_room(self, column: Column, size: int) -> None:
        """Every value ends up in the text, so this refuses nothing that the end would accept."""
        require(size <= self.room[column.depth], "text size: the values outgrow the text")

    def read_column(self, column: Column, is_word_list: bool = False) -> None:
        form = self.tree.choice(Form, 3)
        require(form != Form.DICTIONARY or not is_word_list, "form: words are a dictionary again")
        require(form != Form.PARTS or column.depth < DEEPEST, "form: parts are nested too deeply")
        getattr(self, f"read_{form.name.lower()}")(column)
        if not is_word_list:
            self.check_room(column, size := sum(map(len, column.values)))
            self.room[column.depth] -= size

    def read_strings(self, column: Column) -> None:
        column.values = [self.string() for _ in column.rows]

    def read_prefixed(self, column: Column) -> None:
        value, size = b"", 0
        for shared in self.tree.sequence(len(column)):
            require(shared <= len(value), "strings: a value shares more than the last one has")
            value = value[:shared] + self.string()
            self.check_room(column, size := size + len(value))
            column.values.append(value)

    def read_dictionary(self, column: Column) -> None:
        distinct = self.tree.from_one_to(len(column), "the number of words")
        self.count_values(distinct)
        ids = self.read_ids(len(column), distinct, column)
        first_rows: dict[int, int] = {}
        for each, row in zip(ids, column.rows, strict=True):
            first_rows.setdefault(each, row)
        words = Column(list(first_rows.values()), column.depth)
        self.read_column(words, is_word_list=True)
        column.values, column.keys = [words.values[each] for each in ids], ids
        column.numbers = [words.numbers[each] for each in ids] if words.numbers else []

    def read_parts(self, column: Column) -> None:
        distinct = self.tree.from_one_to(len(column), "the number of templates")
        order = self.read_ids(len(column), distinct, column)
        templates = [self.string().split(SLOT) for _ in range(distinct)]
        self.count_values(slots := sum(len(pieces) - 1 for pieces in templates))
        count = self.tree.from_one_to(slots, "the number of columns") if slots else 0
        self.columns_left -= count
        require(self.columns_left >= 0, "limit: there are too many columns")
        owners = iter(self.read_ids(slots, count, None) if slots else [])
        fillers = [[next(owners) for _ in pieces[1:]] for pieces in templates]
        self.count_values(sum(len(fillers[template]) for template in order))
        children = [Column([], column.depth + 1) for _ in range(count)]
        for template, row in zip(order, column.rows, strict=True):
            for child in fillers[template]:
                children[child].rows.append(row)

        outer = len(self.candidates)
        self.candidates.append(Column(column.rows, column.depth, keys=order))
        self.note_position(column)
        for each in children:
            self.read_column(each)
            self.candidates.append(each)
            self.note_position(column)
        del self.candidates[outer:]

        fixed = [sum(map(len, pieces)) for pieces in templates]
        filling = sum(len(value) for each in children for value in each.values)
        self.check_room(column, filling + sum(fixed[template] for template in order))
        values = [iter(each.values) for each in children]
        for template in order:
            head, *tails = templates[template]
            filled = (next(values[c]) + t for c, t in zip(fillers[template], tails, strict=True))
            column.values.append(head + b"".join(filled))

    def note_position(self, column: Column) -> None:
        if column.depth == 0:
            self.positions.append((self.tree.position, self.strings_used, self.lists_used))

    def read_packed(self, column: Column) -> None:
        require(self.lists_used < len(self.lists), "strings: the packed lists run out")
        bits = Bits(self.lists[self.lists_used])
        self.lists_used += 1
        n = bits.at_most(len(column), "a packed list's length")
        require(n == len(column), "strings: a packed list is shorter than its column")
        sign_bits = bits.integer(3)
        require(1 <= sign_bits <= 6, "strings: sign_bits is not 1 to 6")
        signs = [bits.integer(8) for _ in range(1 << sign_bits)]
        pattern = [bits.integer(8 * bits.integer(1)) for _ in range(bits.at_most(64, "a pattern"))]
        sizes = bits.sequence(n)
        self.check_room(column, sum(size - 1 for size in sizes if size))
        bits.integer(-bits.position % 8)
        for size in sizes:
            fixed = (pattern[at] if at < len(pattern) else 0 for at in range(size - 1))
            value = bytes(byte or signs[bits.integer(sign_bits)] for byte in fixed)
            column.values.append(value if size else self.string())
        require(bits.is_in_last_byte(), "strings: bytes follow a packed list's signs")

    def read_numbers(self, column: Column) -> None:
        tree = self.tree
        distinct = tree.from_one_to(min(len(column), 4096), "the number of shapes")
        shapes = [self.string() for _ in range(distinct)]
        printers = [printer_of(shape) for shape in shapes]
        ids = self.read_ids(len(column), distinct, column)
        present = [i for i, shape in enumerate(ids) if printers[shape]]
        require(present, "number: a column of numbers has none")
        origin = tree.choice(Origin, 3)
        beside = self.read_parent(column, origin != Origin.KEY) if origin >= Origin.KEY else []
        lag = tree.from_one_to(len(present), "lag") if origin == Origin.EARLIER else 1
        base, unit = signed(tree.varint(24 * tree.integer(1))), tree.varint() + 1
        beside = [beside[i] for i in present] if beside else []
        numbers = iter(numbers_from(origin, lag, base, unit, tree.sequence(len(present)), beside))
        for shape in ids:
            printer = printers[shape]
            column.numbers.append(number := next(numbers) if printer else 0)
            column.values.append(printer(number) if printer else shapes[shape])
        column.keys = column.numbers

    def read_ids(self, n: int, distinct: int, column: Column | None) -> list[int]:
        """`column` is None for the ids of slots, which can have no parent."""
        if distinct in (1, n):
            return [0] * n if distinct == 1 else list(range(n))
        guess, naming = self.tree.choice(Guess, 3), self.tree.choice(Naming, 2)
        keys = []
        if guess == Guess.BY_KEY:
            require(column, "parent: slots can have none")
            keys = self.read_parent(column, wants_numbers=False) if column else []
        unsure = self.tree.at_most(n, "unsure") if guess >= Guess.ECHO else 0
        sure = self.tree.sequence(n - unsure)
        ids = ids_from(guess, naming, sure, self.tree.sequence(unsure), keys)
        require(max(ids) + 1 == distinct, "ids: there are too few distinct ones, or too many")
        return ids

    def read_parent(self, column: Column, wants_numbers: bool) -> list[int]:
        """The parent's key or number beside each of the column's values."""
        require(self.candidates, "parent: the root can have none")
        parent = self.candidates[-self.tree.from_one_to(len(self.candidates), "a parent's place")]
        offered = parent.numbers if wants_numbers else parent.keys
        require(offered, "parent: it has no keys, or no numbers")
        if len(parent) != len(column):
            offered = [offered[max(bisect_right(parent.rows, row) - 1, 0)] for row in column.rows]
        modulus = 2 << min(width(len(column)), 19)
        return offered if wants_numbers else [key % modulus for key in offered]
