"""The Markdown tables of docs/paper.md, each cell the paper's figure beside ours."""

from collections.abc import Iterable, Mapping, Sequence

from benchmarks.paper import printed, recomputed
from benchmarks.paper.recomputed import Letters
from udooc_cli.code import Code, overlap_vector_count
from udooc_cli.paper.lempel_ziv import lz77_rate, lz78_rate

# Past this a cell is printed in bold: rounding and the paper's sampling stay below it.
NOTABLE_GAP = 0.01


def _table(headings: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, cells))} |" for cells in lines)


def _beside(paper: float, ours: float) -> str:
    cell = f"{paper:.3f} / {ours:.3f}"
    return f"**{cell}**" if abs(paper - ours) > NOTABLE_GAP else cell


def examples() -> str:
    pieces = Code("00").split(printed.STREAM_OF_00)
    ranks = printed.RANKS_OF_010
    rows = [
        (f"UW 00 splits {printed.STREAM_OF_00}", printed.CODEWORDS_IN_STREAM, pieces),
        ("UW 010, ranks 9 to 15", ranks.values(), map(Code("010").encode, ranks)),
    ]
    cells = ((name, " ".join(paper), " ".join(ours)) for name, paper, ours in rows)
    return _table(["example", "paper", "ours"], cells)


def growth() -> str:
    columns = zip(printed.GROWTH_LENGTHS, *printed.GROWTH.values(), strict=True)
    rows = (
        [length, *map(_beside, paper, recomputed.growth_column(length))]
        for length, *paper in columns
    )
    return _table(["L", *printed.GROWTH], rows)


def overlap_vectors() -> str:
    paper = printed.OVERLAP_VECTOR_COUNTS
    rows = [["paper", *paper.values()], ["ours", *map(overlap_vector_count, paper)]]
    return _table(["L", *paper], rows)


def determinants() -> str:
    lengths = range(2, 7)
    rows = [
        ["UWs", *(2**length for length in lengths)],
        ["with det(I − Az) = h(z)", *map(recomputed.determinants_equal_to_h, lengths)],
    ]
    return _table(["L", *lengths], rows)


def average_lengths(sources: Mapping[str, Letters]) -> str:
    rows = []
    for name, table in printed.AVERAGE_LENGTHS.items():
        for row, paper in table.items():
            ours = (recomputed.average_length(sources[name], row, t) for t in printed.GROUP_SIZES)
            rows.append([name, f"UW {row}" if row.isdigit() else row, *map(_beside, paper, ours)])
    return _table(["source", "code", *(f"t = {t}" for t in printed.GROUP_SIZES)], rows)


def bounds(name: str, letters: Letters) -> str:
    rows = []
    for (last_bit, quantity, t), paper in printed.BOUNDS[name].items():
        codes = [recomputed.family_member(length, last_bit) for length in printed.BOUND_LENGTHS]
        ours = [recomputed.rate_or_bound(letters, code, quantity, t) for code in codes]
        family = "any" if quantity == 3 else f"0…0{last_bit}"
        label = f"bound {quantity}" if quantity else "rate"
        rows.append([family, label, t, *map(_beside, paper, ours)])
        if quantity == 2:
            raised = (bound + recomputed.second_bound_excess(letters, t) for bound in ours)
            rows.append([family, f"{label} + (1 − p1)/t", t, *map(_beside, paper, raised)])
    return _table(["UW", "figure", "t", *(f"L = {n}" for n in printed.BOUND_LENGTHS)], rows)


def lempel_ziv(sources: Mapping[str, Letters]) -> str:
    rows = []
    for name, (lz77, lz78) in printed.LEMPEL_ZIV.items():
        text = sources[name].text()
        rows.append(
            [name, f"{lz77:.3f} / {lz77_rate(text):.3f}", f"{lz78:.3f} / {lz78_rate(text):.3f}"]
        )
    return _table(["source", "LZ77", "LZ78"], rows)
