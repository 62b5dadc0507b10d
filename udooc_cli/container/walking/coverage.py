"""What a file's parity lets it survive."""

from __future__ import annotations

from udooc_cli.container.parity import RUN_SLACK, SECTOR, TWO_SECTOR_PARITY, ParityHeader

# The rate of flipped bits that so many rows or more undo in 19 tries of 20.
_BIT_ERROR_RATES = ((16, 1e-3), (8, 3e-4), (2, 1e-4))


class Coverage:
    def __init__(self) -> None:
        self.stripes = self.parity_bytes = 0
        self.unprotected_bytes = 0
        self._protected_bytes = 0
        self._least_rows = self._least_parity = 0

    def add_stripe(self, header: ParityHeader) -> None:
        self._least_rows = min(self._least_rows or header.rows, header.rows)
        self._least_parity = min(self._least_parity or header.parity_size, header.parity_size)
        self.stripes += 1
        self.parity_bytes += header.record_size
        self._protected_bytes += header.stripe_size
        self.unprotected_bytes -= header.stripe_size

    @property
    def longest_run(self) -> int:
        """Of dead bytes, that every stripe outlives."""
        return max(self._least_parity - RUN_SLACK, 0)

    @property
    def bit_error_rate(self) -> float:
        return next((rate for rows, rate in _BIT_ERROR_RATES if self._least_rows >= rows), 0.0)

    def sentence(self) -> str:
        if not self.stripes:
            return "No parity: it survives any one bad byte, but not a dead sector."
        run = self.longest_run
        size = f"{run >> 10:,} KiB" if run >> 10 else f"{run} bytes"
        where = f"in each of its {self.stripes:,} stripes" if self.stripes > 1 else "anywhere"
        share = self.parity_bytes / self._protected_bytes
        bits = f"1 flipped bit in {round(1 / self.bit_error_rate, -2):,.0f}"
        damage = f"a dead run of {size} {where}"
        if self._least_parity >= TWO_SECTOR_PARITY:
            damage += f", any two zeroed sectors of {SECTOR} bytes"
        text = f"Parity {share:.1%}: it survives {damage}, or {bits}."
        if self.unprotected_bytes:
            text += f" That leaves out {self.unprotected_bytes:,} bytes that have no parity."
        return text
