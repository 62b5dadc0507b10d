"""The tables of `udz bench`."""

from rich.table import Table

from udooc_cli.cli import display
from udooc_cli.cli.messages import printable
from udooc_cli.paper.bench.codecs import is_of_the_paper
from udooc_cli.paper.bench.damage import ERROR_RATE, SECTOR_BYTES, TRIALS, Survival
from udooc_cli.paper.bench.speed import SpeedRow
from udooc_cli.paper.bench.verdict import usual_row, verdict
from udooc_cli.paper.excerpt import Excerpt

_DAMAGE_NOTE = (
    f"Lines intact: the median of {TRIALS} trials, and in brackets the worst. udz uses "
    "`udz recover`; the others keep all that their decoder gives before it stops. gzip often "
    "resynchronises after one bad bit, but cannot say where the damage is. Tools such as "
    "bzip2recover are not tried."
)


def show(
    name: str, excerpt: Excerpt, rows: list[SpeedRow], survivals: list[Survival | None]
) -> None:
    console = display.console()
    size = f"{len(excerpt.data):,} bytes"
    if excerpt.sampled:
        whole = "a longer stream" if excerpt.input_bytes is None else f"{excerpt.input_bytes:,}"
        size += f", sampled from {whole}"
    if excerpt.decoded_from:
        size += f", decoded from {excerpt.decoded_from}"
    console.print(f"{printable(name)}: {size}\n", soft_wrap=True)
    if everyday := [row for row in rows if not is_of_the_paper(row.codec)]:
        console.print(_speed_table(everyday))
        console.print()
    if paper := [row for row in rows if is_of_the_paper(row.codec)]:
        size = f", on the first {paper[0].measured_bytes:,} bytes"
        size *= paper[0].measured_bytes < len(excerpt.data)
        console.print(f"The paper's scheme and Huffman's code{size}:\n")
        console.print(_speed_table(paper))
        console.print()
    if any(survivals):
        console.print(_damage_table(rows, survivals))
        console.print(f"\n{_DAMAGE_NOTE}\n")
    if (ours := usual_row(rows, "udz")) and ours.zstd_share is not None:
        console.print(
            f"zstd wrote {ours.zstd_share:.1%} of {ours.codec}'s output, and the rest is udz's own."
        )
    if sentence := verdict(rows):
        console.print(sentence)


def _speed_table(rows: list[SpeedRow]) -> Table:
    speeds = ("compress\nMB/s", "decompress\nMB/s")
    table = display.table(
        "codec", "size", "bits per\nbyte", "share of\ngzip -9", *speeds, "threads"
    )
    for row in rows:
        table.add_row(
            row.codec,
            f"{row.size:,}",
            "-" if row.bits_per_byte is None else f"{row.bits_per_byte:.3f}",
            f"{row.share_of_gzip:.3f}",
            f"{row.compress_mb_s:,.1f}",
            f"{row.decompress_mb_s:,.1f}",
            str(row.threads),
            style="bold" if row.codec.startswith("udz") else None,
        )
    return table


def _damage_table(rows: list[SpeedRow], survivals: list[Survival | None]) -> Table:
    faults = (
        "one bad bit",
        f"{SECTOR_BYTES // 1024} KiB zeroed",
        f"1 bit in {1 / ERROR_RATE:,.0f}",
    )
    table = display.table("codec", *faults)
    for row, shares in zip(rows, survivals, strict=True):
        if shares:
            cells = (f"{shares.median[key]:.3%} ({shares.worst[key]:.3%})" for key in shares.median)
            table.add_row(row.codec, *cells)
    return table
