"""What each group size and unique word would cost on some data."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from udooc_cli.code import Code
from udooc_cli.encoder.groups import ranking_size, seed_groups
from udooc_cli.paper.sources import disjoint_groups, sliding_groups


@dataclass(frozen=True)
class RateRow:
    """Rates are in bits per source symbol. The field names are the JSON keys."""

    t: int
    uw: str
    distinct_groups: int
    rate: float
    entropy: float
    huffman: float
    bounds: tuple[float | None, ...]
    # Both None where the file format cannot hold the code.
    ranking_bytes: int | None
    rate_with_ranking: float | None


def rate_rows(data: bytes, t: int, codes: Sequence[Code], *, sliding: bool) -> Iterator[RateRow]:
    """One row for each code; none for empty data."""
    if not data:
        return
    disjoint = disjoint_groups(data, t)
    disjoint_per_symbol = len(range(0, len(data), t)) / len(data)
    source, per_symbol = disjoint, disjoint_per_symbol
    if sliding and 1 < t <= len(data):
        source, per_symbol = sliding_groups(data, t), 1 / t
    huffman = source.huffman_length
    groups = seed_groups(data, t)
    for code in codes:
        # Only disjoint groups can be encoded, so the full cost is always theirs.
        payload = disjoint.average_length(code) * disjoint_per_symbol
        ranking = ranking_size(groups, code.uw)
        yield RateRow(
            t=t,
            uw=code.uw,
            distinct_groups=len(source),
            rate=source.average_length(code) * per_symbol,
            entropy=source.entropy * per_symbol,
            huffman=huffman * per_symbol,
            bounds=tuple(bound and bound * per_symbol for bound in source.upper_bounds(code)),
            ranking_bytes=ranking,
            rate_with_ranking=None if ranking is None else payload + 8 * ranking / len(data),
        )


def best_row(rows: Iterable[RateRow]) -> RateRow | None:
    """The row that costs least with its ranking, among those the format can hold."""
    usable = (row for row in rows if row.rate_with_ranking is not None)
    return min(usable, key=lambda row: row.rate_with_ranking or 0, default=None)
