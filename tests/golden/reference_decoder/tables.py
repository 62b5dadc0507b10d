"""The table of a groups or phrases block, in rows or in columns."""

from .basics import Reader, ceiling, require, width
from .codewords import Ranking
from .elements import Elements
from .records import unique_word

FIELDS = (
    "SHARED STEP BYTE LITERAL_TIER FIRST SECOND SECOND_STEP PAIR_TIER MORE_PARTS PART LONG_TIER"
)
COLUMNS = "FORMS SHARED BYTES GAPS PARTS TIERS"


class Table(Elements):
    """What the layouts share: the five counts, and the rules for a symbol."""

    def __init__(self, h, table):
        super().__init__(table, "table")
        self.table = table
        coded, uncoded, self.literals, self.fourth_count, self.symbol_bytes = (
            self.count() for _ in range(5)
        )
        self.total, self.defined_bytes = coded + uncoded, 0
        require(coded >= 1, "no coded symbols")
        require(self.total <= min(2**22, 32 * h.table_size, h.data_size + 256), "too many symbols")
        require(self.literals <= self.total, "more literals than symbols")
        require(self.symbol_bytes <= 2 * h.data_size + 4096, "symbol_bytes too large")
        self.ranking = Ranking(coded, uncoded, unique_word(h))

    def read(self):
        self.read_symbols()
        require(self.defined_bytes == self.symbol_bytes, "symbols fall short of symbol_bytes")
        return self.ranking

    def define(self, symbol, tier):
        require(len(symbol) <= 255, "symbol too long")
        self.ranking.define(symbol, tier)
        self.defined_bytes += len(symbol)
        require(self.defined_bytes <= self.symbol_bytes, "symbols pass symbol_bytes")

    def define_phrase(self, parts, tier):
        self.define(b"".join(map(self.ranking.part, parts)), tier)


class Rows(Table):
    def read_symbols(self):
        longest_literal, literal = self.fourth_count, b""
        require(longest_literal <= 255, "longest_literal too large")
        self.read_prefix_codes(FIELDS)
        for _ in range(self.literals):
            literal = self.read_literal(literal, longest_literal)
            self.define(literal, self.value("LITERAL_TIER", len(literal)))
        while len(self.ranking.symbols) < self.total:
            self.read_run()
        self.finish()

    def read_literal(self, previous, longest_literal):
        shared = self.value("SHARED", len(previous))
        require(shared <= len(previous), "shared is longer than the previous literal")
        require(shared < longest_literal, "shared is not below longest_literal")
        literal = [*previous[:shared], self.byte_after(previous, shared)]
        while len(literal) < longest_literal and (byte := self.value("BYTE", literal[-1])) != 256:
            literal.append(byte)
        return bytes(literal)

    def read_run(self):
        phrases = self.count() + 1
        require(len(self.ranking.symbols) + phrases <= self.total, "run has too many phrases")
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
            if tier == 256:
                for _ in range(self.value("MORE_PARTS", 0) + 1):
                    parts.append(self.number("PART", width(parts[-1])))
                tier = self.value("LONG_TIER", 0)
            self.define_phrase(parts, tier)


class Columns(Table):
    def read_symbols(self):
        end_byte = self.fourth_count
        words, word_bytes, gaps, parts = (self.count() for _ in range(4))
        most = min(self.literals + self.symbol_bytes, 32 * len(self.table))
        require(end_byte <= 255, "end_byte too large")
        require(words <= self.literals, "more words than literals")
        require(word_bytes <= most, "word_bytes too large")
        require(parts <= min(most, 2**23), "parts too large")
        require(gaps <= parts, "more gaps than parts")
        self.read_prefix_codes(COLUMNS)
        lengths = (self.literals, words, word_bytes, gaps, parts, self.total - self.literals)
        sizes = [[self.count() for _ in range(8)] for _ in lengths]
        rest = Reader(self.table[ceiling(self.position, 8) :], "table of streams")
        forms, shared, endings, gap_values, part_values, tiers = (
            self.read_column(column, n, [rest.take(size) for size in stream_sizes])
            for column, n, stream_sizes in zip(COLUMNS.split(), lengths, sizes, strict=True)
        )
        self.define_literals(forms, shared, endings.split(bytes([end_byte])))
        low_bits = Elements(rest.take(rest.left()), "stream of low bits")
        phrases = self.list_phrases(gap_values, part_values, low_bits)
        low_bits.finish()
        require(len(phrases) == len(tiers), "PARTS has the wrong number of phrases")
        for phrase, tier in zip(phrases, tiers, strict=True):
            self.define_phrase(phrase, tier)

    def read_column(self, column, n, streams):
        values = bytearray()
        for data in streams:
            stream, value = Elements(data, f"stream of {column}", self.codes), 0
            for _ in range(ceiling(n, 8)):
                value = stream.value(column, value)
                require(value < 256, f"value of {column} too large")
                values.append(value)
            stream.finish()
        return bytes(values[:n])

    def define_literals(self, forms, shared_values, endings):
        require(endings.pop() == b"", "BYTES does not end with end_byte")
        require(len(endings) == len(shared_values), "BYTES has the wrong number of endings")
        require(sum(f < 128 for f in forms) == len(endings), "FORMS has the wrong number of words")
        words, word = zip(shared_values, endings, strict=True), b""
        for f in forms:
            if f < 128:
                shared, ending = next(words)
                require(shared <= len(word), "shared is longer than the word")
                word = word[:shared] + ending
            require(word, "empty word")
            literal = bytes([word[0] ^ 0x20]) + word[1:] if f & 64 else word
            self.define(b" " + literal if f & 32 else literal, f % 32)

    def list_phrases(self, gap_values, part_values, low_bits):
        gaps = iter([low_bits.number_from(b) for b in gap_values])
        phrases, first, second = [], 0, 0
        for value in part_values:
            k, b = divmod(value, 64)
            require(k <= 2, "unknown k in PARTS")
            number = low_bits.number_from(b)
            if k == 2:
                require(phrases, "a part before any phrase has started")
                phrases[-1].append(number)
                continue
            if k == 0:
                gap = next(gaps, None)
                require(gap is not None, "GAPS has too few values")
                first, second = first + 1 + gap, number
                first -= self.total if first >= self.total else 0
            else:
                second += number
            phrases.append([first, second])
        require(next(gaps, None) is None, "GAPS has unused values")
        return phrases
