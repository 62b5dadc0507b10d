"""The twin of table.c."""

from dataclasses import dataclass

from udooc_cli.code import Code
from udooc_cli.kernels.plain.bits import BitReader
from udooc_cli.kernels.plain.columns import read_columns
from udooc_cli.kernels.plain.rows import Rows
from udooc_cli.kernels.plain.symbols import Symbols
from udooc_cli.kernels.plain.values import BAD_COUNTS, BAD_END, BAD_SIZE, require

MAX_SYMBOLS = 1 << 22
MAX_CODEWORD_BITS = 254


@dataclass(frozen=True)
class Table:
    code: Code
    symbols: list[bytes]  # those that have codewords, by rank from 0
    longest: int  # bits in the longest codeword


def read_table(
    packed: bytes | memoryview, uw: str, data_bytes: int, in_columns: bool = False
) -> Table:
    reader, code = BitReader(packed), Code(uw)
    # The fourth is the longest literal, or in columns the byte that ends a word.
    coded, uncoded, literals, fourth, symbol_bytes = (reader.count() for _ in range(5))
    require(
        0 < coded <= code.count_up_to(MAX_CODEWORD_BITS)
        and literals <= coded + uncoded <= min(MAX_SYMBOLS, 32 * len(packed), data_bytes + 256)
        and fourth <= 255
        and symbol_bytes <= 2 * data_bytes + 4096,
        BAD_COUNTS,
    )
    symbols = Symbols(code, coded, coded + uncoded, symbol_bytes)
    if in_columns:
        read_columns(reader, len(packed), symbols, literals, fourth)
    else:
        Rows(reader, symbols, fourth).read(literals)
    require(symbols.bytes_left == 0, BAD_SIZE)
    require((reader.position + 7) // 8 == len(packed), BAD_END)
    return Table(code, [symbols.by_rank[rank] for rank in range(coded)], symbols.tiers.longest)
