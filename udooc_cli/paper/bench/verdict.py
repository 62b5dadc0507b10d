"""One sentence on how udz compares with the compressors that people use."""

from collections.abc import Sequence

from udooc_cli.paper.bench.codecs import is_of_the_paper
from udooc_cli.paper.bench.speed import SpeedRow

# Each program's default level. The row that is nearest to it speaks for the program.
_USUAL_LEVELS = {"udz": 6, "gzip": 6, "zstd": 3, "xz": 6}
# Timings this close say nothing.
_SAME_SPEED = 1.1


def usual_row(rows: Sequence[SpeedRow], program: str) -> SpeedRow | None:
    own = [r for r in rows if r.codec.startswith(f"{program}-") and not is_of_the_paper(r.codec)]
    return min(
        own,
        key=lambda row: abs(int(row.codec.partition("-")[2]) - _USUAL_LEVELS[program]),
        default=None,
    )


def verdict(rows: Sequence[SpeedRow]) -> str | None:
    """None unless udz and one of the others were measured, on some text."""
    ours, *others = (usual_row(rows, program) for program in _USUAL_LEVELS)
    peers = [row for row in others if row]
    if not (ours and peers and ours.bits_per_byte):
        return None
    sizes = [f"{_size(ours.size / peer.size)} {peer.codec}'s" for peer in peers]
    packing = [f"{_speed(ours.compress_mb_s / p.compress_mb_s)} {p.codec}" for p in peers]
    unpacking = [f"{_speed(ours.decompress_mb_s / p.decompress_mb_s)} {p.codec}" for p in peers]
    threads = f" on {ours.threads} threads" * (ours.threads > 1)
    return (
        f"On this file, {ours.codec}'s output is {_listed(sizes)}; "
        f"it compresses{threads} {_listed(packing)}; and it decompresses {_listed(unpacking)}."
    )


def _size(share: float) -> str:
    if share >= 2:
        return f"{share:,.1f} times the size of"
    if not (percent := min(round(100 * abs(share - 1)), 99)):
        return "about the size of"
    return f"{percent}% {'larger' if share > 1 else 'smaller'} than"


def _speed(ratio: float) -> str:
    if 1 / _SAME_SPEED < ratio < _SAME_SPEED:
        return "about as fast as"
    return f"{ratio:,.1f} times as fast as" if ratio > 1 else f"{1 / ratio:,.1f} times as slowly as"


def _listed(parts: list[str]) -> str:
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if parts[1:] else parts[0]
