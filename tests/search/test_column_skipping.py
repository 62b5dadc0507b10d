"""Skipping a column block never hides a match, wherever in a record or a block that lies.

Needles are cut from the text itself, so they cross values and the edges of blocks. Each block has
its own words, so most blocks can be skipped. UDZ_PLANTED_CASES and UDZ_PLANTED_SEED work as in
test_planted_matches.py.
"""

import os
import random
import re
import string
from collections import Counter
from itertools import accumulate, pairwise

import pytest

import udooc_cli
from search.greps import LOCALES, assert_like_grep
from support.crafting import stream_of
from support.kinds import drafts_of
from support.texts import prose
from udooc_cli.container.versions import COLUMNS
from udooc_cli.query.reading.blocks import BlockText

pytestmark = pytest.mark.usefixtures("gnu_grep")
CASES = int(os.environ.get("UDZ_PLANTED_CASES", 600))
FIRST_SEED = int(os.environ.get("UDZ_PLANTED_SEED", 0))
CASES_IN_BATCH = 50
FORMS = [
    "{clock} {user}{n} sshd[{n}]: {word} key for {user} from 10.0.{small}.{n} id={token}\n",
    '{n},{clock},{user},{word}-{small},{lower},{upper},"{path}, {user}",-{small}.{n}e{small}\n',
    '{{"n":{n},"uid":"{token}","sum":"0x{upper}","at":"{path}","by":"{user}{small}{word}"}}\r\n',
    "{path}\n",
    "{lower}\t{small}{word}\t{token}\t{user}é{word}\t{clock}Z\n",
]
FLAGS = ["-n", "-nb", "-c", "-in", "-ic", "-onb", "-wn", "-vc", "-n -C1", "-n -B2", "-zc", "-zb"]


def some_records(chance, form):
    def letters(alphabet, count):
        return "".join(chance.choices(alphabet, k=count))

    def words(count):
        return [letters(string.ascii_letters, chance.randint(2, 9)) for _ in range(count)]

    users, verbs, folders, count = words(6), words(3), words(4), chance.randint(100, 300)
    # Sorted paths share their beginnings, which a column may then leave out.
    paths = sorted(f"/srv/{chance.choice(folders)}/{users[0]}{name}" for name in words(count))
    lines = (
        form.format(
            n=n,
            clock=f"{n // 3600 % 24:02}:{n // 60 % 60:02}:{n % 60:02}",
            small=chance.randrange(200),
            user=chance.choice(users),
            word=chance.choice(verbs),
            path=path,
            lower=letters("0123456789abcdef", 32),
            upper=letters("0123456789ABCDEF", 12),
            token="C" + letters(string.ascii_letters + string.digits, 17),
        )
        for n, path in enumerate(paths, chance.randrange(10**6))
    )
    return "".join(lines).encode()


def some_parts(chance):
    """The texts of a file's blocks. Some end in the middle of a line, or of a word."""
    parts = []
    for _ in range(8):
        text = some_records(chance, chance.choice(FORMS))
        if chance.random() < 0.15:
            start = chance.randrange(40_000)
            text = prose(50_000)[start : start + 5000].decode("ascii", "ignore").encode()
        if chance.random() < 0.03:
            text = text.replace(b"\n", b"\0\n", 1)
        if parts and chance.random() < 0.4:
            cut = chance.randint(1, 60)
            parts[-1], text = parts[-1] + text[:cut], text[cut:]
        parts.append(text)
    return parts


def packed(chance, parts):
    """As one stream or several, and the kind of each block."""
    blocks = []
    for part in parts:
        options = {"uw": "001"} if chance.random() < 0.1 else {}
        blocks += drafts_of(udooc_cli.compress(part, chance.choice([1, 6, 9]), **options))
    edges = [0, *sorted(chance.sample(range(1, len(blocks)), chance.randrange(4))), len(blocks)]
    file = b"".join(stream_of(*blocks[a:b], version=3) for a, b in pairwise(edges))
    return file, [block.header.kind for block in blocks]


def some_needle(chance, text, edges):
    while True:
        size = chance.choice([3, 5, 8, 12, 20, 40])
        middle = chance.choice(edges) if chance.random() < 0.4 else chance.randrange(len(text))
        start = max(middle - chance.randint(0, size), 0)
        needle = text[start : start + size].decode(errors="ignore")
        if needle := max(re.split("[\n\0]", needle), key=len):
            return needle


def some_arguments(chance, text, edges):
    flags = chance.choice(FLAGS).split()
    needles = [some_needle(chance, text, edges) for _ in range(chance.choice([1, 1, 1, 3]))]
    if "i" in flags[0]:
        needles = [needle.swapcase() for needle in needles]
    if chance.random() < 0.7:
        return [*flags, "-F", *(f"-e{needle}" for needle in needles)]

    def loosened(character):
        if not character.isalnum():
            return "."
        choices = [character, f"[{character}_]", f"{character}+", "[0-9a-zA-Zé]"]
        return chance.choices(choices, [20, 1, 1, 1])[0] if character.isascii() else character

    flags = [flag.replace("w", "") for flag in flags]
    return [*flags, "-E", *("-e" + "".join(map(loosened, needle)) for needle in needles)]


def test_output_is_that_of_grep_while_blocks_are_skipped(tmp_path, monkeypatch):
    tally, pass_over = Counter(), BlockText._pass_over

    def counting(block, stretch):
        tally["blocks skipped"] += block._block.record.header.kind == COLUMNS
        pass_over(block, stretch)

    monkeypatch.setattr(BlockText, "_pass_over", counting)
    plain, stored = tmp_path / "plain", tmp_path / "stored"
    for seed in range(FIRST_SEED, FIRST_SEED + CASES // CASES_IN_BATCH):
        chance = random.Random(seed)
        parts = some_parts(chance)
        file, kinds = packed(chance, parts)
        plain.write_bytes(text := b"".join(parts))
        stored.write_bytes(file)
        edges = [*accumulate(map(len, parts))]
        tally.update({"blocks": len(kinds), "column blocks": kinds.count(COLUMNS)})
        for _ in range(CASES_IN_BATCH):
            # grep's verdict on a NUL depends on where its buffers end, so those are read as text.
            arguments = ["-a"] * (b"\0" in text) + some_arguments(chance, text, edges)
            before = tally["blocks skipped"]
            status, _, _ = assert_like_grep(arguments, stored, plain, chance.choice(LOCALES))
            tally["matches beside a skip"] += status == 0 and tally["blocks skipped"] > before
    print(*(f"\n{count:,} {name}" for name, count in sorted(tally.items())))
    assert tally["column blocks"] > tally["blocks"] / 2
    assert tally["matches beside a skip"] > CASES / 8


@pytest.mark.parametrize("flags", ["-n", "-c", "-q", "-an"])
def test_a_nul_in_a_block_without_the_needle_still_makes_the_file_binary(tmp_path, flags):
    chance = random.Random(0)
    parts = [some_records(chance, FORMS[0]).replace(b"key", b"k\0y", 1), b"a needle\n"]
    (tmp_path / "plain").write_bytes(b"".join(parts))
    (tmp_path / "stored").write_bytes(b"".join(map(udooc_cli.compress, parts)))
    arguments = [flags, "needle"]
    assert assert_like_grep(arguments, tmp_path / "stored", tmp_path / "plain")[0] == 0
