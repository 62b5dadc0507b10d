"""No line is missed: generated patterns, with their matches planted at every offset in long lines.

A case is one pattern, searched one way, and its output must be GNU grep's to the byte. Cases share
a file in batches, so each also meets the lines of the others. For a longer run, set
UDZ_PLANTED_CASES to the number of cases, and give pytest -s to see what they covered. To run it in
parts, set UDZ_PLANTED_SEED to each part's first seed. A seed makes one batch.
"""

import os
import random
import subprocess
from collections import Counter
from functools import cache

import pytest

import udooc_cli
from search import planted
from search.greps import LOCALES, outcome, real_grep, udz_grep
from search.records import FORMS, made_records
from support.texts import SCRIPTS, prose
from udooc_cli.archive.blocks import Blocks
from udooc_cli.container.headers import KIND_NAMES
from udooc_cli.container.source import ViewSource
from udooc_cli.query.reading.blocks import BlockText

pytestmark = pytest.mark.usefixtures("gnu_grep")
CASES = int(os.environ.get("UDZ_PLANTED_CASES", 1000))
FIRST_SEED = int(os.environ.get("UDZ_PLANTED_SEED", 0))
CASES_IN_BATCH, MATCHES_IN_CASE = 10, 6
# Matches take their offsets in turn from two cycles. One in five comes from the longer.
NEAR_OFFSETS, FAR_OFFSETS = 200, min(CASES * 9 // 10, 5000)
PHRASES, RECORDS = ("phrases",), ("columns",)
# Each way is the kinds of block, or None for plain text, and a value for UDZ_SKIP.
WAYS = {
    "plain text": (None, ""),
    "phrases": (PHRASES, "0,0"),
    "phrases with skipping": (PHRASES, "3,3"),
    "records": (RECORDS, "0,0"),
    "records with skipping": (RECORDS, "3,3"),
}


@cache
def fillers(kind):
    """Texts without newlines. Only records make udz choose its kind of block for them."""
    texts = [made_records(form) for form in FORMS]
    if kind != RECORDS:
        texts += [prose(50_000), SCRIPTS * (20_000 // len(SCRIPTS) + 1), b"q" * 20_000]
    return [text.replace(b"\n", b" ") for text in texts]


def excerpt(chance, text, size):
    """Exactly `size` bytes, of which some are spaces where a character would be broken."""
    start = chance.randrange(len(text) - size)
    return text[start : start + size].decode(errors="ignore").encode().ljust(size)


class Batch:
    def __init__(self, seed, kind, utf8, offsets):
        self.chance = chance = random.Random(seed)
        self.filler = chance.choice(fillers(kind))
        self.cases = [planted.case(chance, utf8, MATCHES_IN_CASE) for _ in range(CASES_IN_BATCH)]
        # Each line is its text, the case that it must match or None, and the offset of that match.
        self.lines = [(b"", None, 0)]
        for case in self.cases:
            for match, near_miss in zip(case.matches, case.near_misses, strict=True):
                offset = 0 if case.at_start else next(offsets)
                self.lines.append((self._line(match, case, offset), case, offset))
                offset = min(offset, chance.randrange(NEAR_OFFSETS))
                self.lines.append((self._line(near_miss, case, offset), None, 0))
        if kind == RECORDS:
            # Now and then there are enough for a large block.
            size = 400_000 if chance.random() < 0.04 else 30_000
            form = list(FORMS)[fillers(kind).index(self.filler)]
            records = made_records(form)[:size].split(b"\n")
            for line in self.lines:
                records.insert(chance.randrange(len(records)), line)
            self.lines = [(r, None, 0) if isinstance(r, bytes) else r for r in records]
        self.text = b"\n".join(line for line, _, _ in self.lines) + chance.choice([b"\n", b"\nz"])

    def _line(self, middle, case, offset):
        sizes = [0, self.chance.randrange(70), self.chance.randrange(3000)]
        after = 0 if case.at_end else self.chance.choices(sizes, [10, 20, 1])[0]
        head, tail = (excerpt(self.chance, self.filler, size) for size in (offset, after))
        return head + middle.encode() + tail

    def stored_as(self, kind):
        """Naming a UW asks for phrases. Small blocks make lines and matches cross their ends."""
        if kind is None:
            return self.text
        size = self.chance.choice(
            [None, 20_000, 70_000, 0, 0] if kind == RECORDS else [None, 1000, 9000]
        )
        if size == 0:
            # A column block is skipped only if it ends a line, as these streams do.
            lines = self.text.splitlines(keepends=True)
            parts = (b"".join(lines[at : at + 60]) for at in range(0, len(lines), 60))
            return b"".join(udooc_cli.compress(part, 1, parity=0, threads=1) for part in parts)
        uw = "0001" if kind == PHRASES else None
        return udooc_cli.compress(self.text, 1, uw=uw, block_size=size, parity=0, threads=1)


def offsets_in_turn():
    for turn in range(1 << 60):
        yield turn % FAR_OFFSETS
        yield from ((4 * turn + step) % NEAR_OFFSETS for step in range(4))


def bytes_in_blocks_of(kind, packed):
    blocks = iter(Blocks(ViewSource(memoryview(packed)), pytest.fail).next_block, None)
    headers = [block.record.header for block in blocks]
    return sum(header.data_size for header in headers if KIND_NAMES[header.kind] in kind)


def check_case(batch, case, plain, stored, locale, tally):
    flags = batch.chance.choices(["-nb", "-onb", "-vc"], [5, 4, 1])[0]
    if flags == "-onb" and "-w" in case.arguments and "-F" not in case.arguments:
        # After a line's first match grep may overlook whole words, as docs/search.md says.
        flags = "-nb"
    arguments = [flags, *case.arguments]
    status, output, messages = udz_grep("-T1", *arguments, stored, locale=locale)
    assert status < 2 and not messages, (arguments, locale, messages)
    if flags != "-vc":
        found = {int(line.partition(b":")[0]) for line in output.split(b"\n")[:-1]}
        wanted = {number for number, line in enumerate(batch.lines, 1) if line[1] is case}
        assert len(wanted) == MATCHES_IN_CASE and wanted <= found, (arguments, locale)
    try:
        expected = real_grep(*arguments, plain, locale=locale, timeout=1)
    except subprocess.TimeoutExpired:
        # glibc's matcher is not linear. The planted matches have still been checked.
        tally["cases too slow for GNU grep"] += 1
        return
    assert (status, output, 0) == outcome(expected), (arguments, locale)


def test_planted_matches_are_found_and_all_output_is_that_of_grep(tmp_path, monkeypatch):
    plain, stored, offsets = tmp_path / "plain", tmp_path / "stored", offsets_in_turn()
    tally, covered, pass_over = Counter(), set(), BlockText._pass_over

    def counting(block, stretch):
        tally["column blocks skipped"] += 1
        pass_over(block, stretch)

    monkeypatch.setattr(BlockText, "_pass_over", counting)
    for seed in range(FIRST_SEED, FIRST_SEED + CASES // CASES_IN_BATCH):
        way, locale = list(WAYS)[seed % len(WAYS)], LOCALES[seed % len(LOCALES)]
        kind, skip = WAYS[way]
        monkeypatch.setenv("UDZ_SKIP", skip)
        batch = Batch(seed, kind, locale != "C", offsets)
        plain.write_bytes(batch.text)
        stored.write_bytes(packed := batch.stored_as(kind))
        for case in batch.cases:
            check_case(batch, case, plain, stored, locale, tally)
        covered |= {offset for _, _, offset in batch.lines}
        tally[f"cases in {way}, {locale}"] += CASES_IN_BATCH
        tally[f"bytes of {way}"] += len(batch.text)
        if kind is not None:
            tally[f"bytes of {way}, truly so"] += bytes_in_blocks_of(kind, packed)
    print(*(f"\n{count:,} {name}" for name, count in sorted(tally.items())))
    assert tally["column blocks skipped"] > CASES // 100
    assert covered >= set(range(FAR_OFFSETS))
    assert tally["cases too slow for GNU grep"] <= CASES // 50
    for way in list(WAYS)[1:]:
        assert tally[f"bytes of {way}, truly so"] > tally[f"bytes of {way}"] / 2
