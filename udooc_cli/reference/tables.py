"""The table of a groups or phrases block, in rows or in strips."""

from .basics import Invalid, Reader, ceiling, require, width
from .codewords import Ranking
from .elements import ESCAPE, Elements

CHANNELS = (
    *("SHARED", "STEP", "BYTE", "LITERAL_TIER", "FIRST", "SECOND", "SECOND_STEP"),
    *("PAIR_TIER", "MORE_PARTS", "PART", "LONG_TIER"),
)
STRIPS = ("FORMS", "SHARED", "BYTES", "GAPS", "PARTS", "TIERS")


def read_table(table: bytes, uw: str, data_size: int, in_strips: bool = False) -> Ranking[bytes]:
    return (Strips if in_strips else Rows)(table, uw, data_size).read()


class Table(Elements):
    """What the layouts share: the five counts, and the rules for a symbol."""

    def __init__(self, table: bytes, uw: str, data_size: int) -> None:
        super().__init__(table)
        self.table = table
        coded, uncoded, self.literals, self.fourth_count, self.bytes_left = (
            self.count() for _ in range(5)
        )
        self.total = coded + uncoded
        most = min(2**22, 32 * len(table), data_size + 256)
        require(coded >= 1, "counts: no symbol has a codeword")
        require(self.total <= most, "counts: there are too many symbols")
        require(self.literals <= self.total, "counts: there are more literals than symbols")
        require(self.fourth_count <= 255, "counts: longest_literal or end_byte is over 255")
        require(self.bytes_left <= 2 * data_size + 4096, "counts: symbol_bytes is too large")
        self.ranking = Ranking[bytes](coded, uncoded, uw)

    def define(self, symbol: bytes, tier: int) -> None:
        self.ranking.define(symbol, tier)
        self.bytes_left -= len(symbol)
        require(self.bytes_left >= 0, "symbol size: the symbols pass symbol_bytes")

    def joined(self, parts: list[int]) -> bytes:
        phrase = b""
        for rank in parts:
            phrase += self.ranking.part(rank)
            require(len(phrase) <= 255, "symbol size: a phrase has over 255 bytes")
        return phrase

    def finish(self, last_stream: Elements) -> Ranking[bytes]:
        require(self.bytes_left == 0, "symbol size: the symbols fall short of symbol_bytes")
        require(last_stream.is_in_last_byte(), "table end: bytes follow the last symbol")
        return self.ranking


class Rows(Table):
    def read(self) -> Ranking[bytes]:
        self.read_prefix_codes(CHANNELS)
        literal = b""
        for _ in range(self.literals):
            literal = self.read_literal(literal, longest_literal=self.fourth_count)
            self.define(literal, self.value("LITERAL_TIER", len(literal)))
        while len(self.ranking.symbols) < self.total:
            self.read_run()
        return self.finish(self)

    def read_literal(self, previous: bytes, longest_literal: int) -> bytes:
        shared = self.value("SHARED", len(previous))
        require(shared <= len(previous), "literal: it shares more than the previous one has")
        require(shared < longest_literal, "literal: shared is not below longest_literal")
        literal = [*previous[:shared], self.byte_after(previous, shared)]
        require(literal[-1] < 256, "literal: its first new byte is over 255")
        while len(literal) < longest_literal:
            if (byte := self.value("BYTE", literal[-1])) == ESCAPE:
                break
            literal.append(byte)
        return bytes(literal)

    def read_run(self) -> None:
        phrases, left = self.count() + 1, self.total - len(self.ranking.symbols)
        require(phrases <= left, "counts: a run has more phrases than are left")
        first = gap = second = 0
        for _ in range(phrases):
            gap = self.number("FIRST", width(gap))
            first += gap
            if gap:
                second = self.number("SECOND", width(first))
            else:
                second += self.number("SECOND_STEP", width(second))
            parts = [first, second]
            tier = self.value("PAIR_TIER", width(max(parts)))
            if tier == ESCAPE:
                for _ in range(self.value("MORE_PARTS", 0) + 1):
                    parts.append(self.number("PART", width(parts[-1])))
                tier = self.value("LONG_TIER", 0)
            self.define(self.joined(parts), tier)


class Strips(Table):
    def read(self) -> Ranking[bytes]:
        words, word_bytes, gaps, parts = (self.count() for _ in range(4))
        most = min(self.literals + self.bytes_left, 32 * len(self.table))
        require(words <= self.literals, "counts: there are more words than literals")
        require(word_bytes <= most, "counts: word_bytes is too large")
        require(parts <= min(most, 2**23), "counts: there are too many parts")
        require(gaps <= self.total - self.literals, "counts: there are more gaps than phrases")
        self.read_prefix_codes(STRIPS)
        lengths = (self.literals, words, word_bytes, gaps, parts, self.total - self.literals)
        sizes = [[self.count() for _ in range(8)] for _ in STRIPS]
        rest = Reader(self.table[ceiling(self.position, 8) :], "strip: it runs past the table")
        forms, shared, endings, gap_values, part_values, tiers = (
            self.read_strip(strip, n, [rest.take(size) for size in stream_sizes])
            for strip, n, stream_sizes in zip(STRIPS, lengths, sizes, strict=True)
        )
        self.define_literals(forms, shared, endings.split(bytes([self.fourth_count])))
        low_bits = Elements(rest.take(rest.left()))
        phrases = self.list_phrases(gap_values, part_values, low_bits)
        require(len(phrases) == len(tiers), "part: PARTS has the wrong number of phrases")
        for phrase, tier in zip(phrases, tiers, strict=True):
            self.define(self.joined(phrase), tier)
        return self.finish(low_bits)

    def read_strip(self, strip: str, n: int, streams: list[bytes]) -> bytes:
        values = bytearray()
        for data in streams:
            stream, value = Elements(data), 0
            stream.codes = self.codes
            for _ in range(ceiling(n, 8)):
                value = stream.value(strip, value)
                require(value < 256, "strip: a value is over 255")
                values.append(value)
            require(stream.is_in_last_byte(), "strip: bytes follow a stream's last value")
        return bytes(values[:n])

    def define_literals(self, forms: bytes, shared_values: bytes, endings: list[bytes]) -> None:
        require(endings.pop() == b"", "literal: BYTES does not end with end_byte")
        require(len(endings) == len(shared_values), "literal: BYTES has too few or many endings")
        require(sum(f < 128 for f in forms) == len(endings), "literal: FORMS miscounts the words")
        words, word = zip(shared_values, endings, strict=True), b""
        for f in forms:
            if f < 128:
                shared, ending = next(words)
                require(shared <= len(word), "literal: a word shares more than the last one has")
                word = word[:shared] + ending
            require(word, "literal: its word is empty")
            literal = bytes([word[0] ^ 0x20]) + word[1:] if f & 64 else word
            literal = b" " + literal if f & 32 else literal
            require(len(literal) <= 255, "literal: it has over 255 bytes")
            self.define(literal, f % 32)

    def list_phrases(self, gap_strip: bytes, parts: bytes, low_bits: Elements) -> list[list[int]]:
        gaps = iter([low_bits.number_from(b) for b in gap_strip])
        phrases: list[list[int]] = []
        first = second = 0
        for value in parts:
            k, b = divmod(value, 64)
            require(k <= 2, "part: k is over 2")
            number = low_bits.number_from(b)
            if k == 2:
                require(phrases, "part: it comes before any phrase has started")
                phrases[-1].append(number)
                continue
            if k == 1:
                second += number
            elif (gap := next(gaps, None)) is None:
                raise Invalid("part: GAPS has too few values")
            else:
                first, second = first + 1 + gap, number
                first -= self.total if first >= self.total else 0
            phrases.append([first, second])
        require(next(gaps, None) is None, "part: GAPS has unused values")
        return phrases
