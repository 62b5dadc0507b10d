"""The twin of unpacker.h: a table's symbols, as rows or columns define them."""

from udooc_cli.code import Code
from udooc_cli.kernels.plain.values import BAD_PART, BAD_SIZE, Tiers, require

MAX_SYMBOL_BYTES = 255
NUMBER_BUCKETS = 44
BAD_LITERAL = "the table has an invalid literal"


class Symbols:
    def __init__(self, code: Code, coded: int, total: int, total_bytes: int) -> None:
        self.total, self.bytes_left = total, total_bytes
        self.tiers = Tiers(code, coded, total)
        self.by_rank: dict[int, bytes] = {}

    def define(self, text: bytes, tier: int) -> None:
        self.by_rank[self.tiers.take(tier)] = text
        self.bytes_left -= len(text)
        require(self.bytes_left >= 0, BAD_SIZE)

    def extended(self, text: bytes, part: int) -> bytes:
        require(part in self.by_rank, BAD_PART)
        text += self.by_rank[part]
        require(len(text) <= MAX_SYMBOL_BYTES, BAD_SIZE)
        return text
