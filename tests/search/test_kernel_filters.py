"""Skipping never loses a match: the filters against their twin, and whole searches."""

import io
import random
from functools import cache

import pytest

import udooc_cli
from search.records import made_records
from support import field_files
from support.plain_searching import filter_pieces
from support.texts import noise, prose
from udooc_cli.api.searching import intake_of
from udooc_cli.archive.blocks import Blocks
from udooc_cli.container.headers import SPAN_SIZE
from udooc_cli.container.source import ViewSource
from udooc_cli.query import skipping
from udooc_cli.query.lines import matching_lines
from udooc_cli.query.patterns.places import of_text, pack
from udooc_cli.query.skipping import ENDS_WITH_NEWLINE, MAY_HOLD_NEEDLE

PROSE = prose(120_000)
compressed = cache(udooc_cli.compress)
RECORDS = {form: made_records(form) for form in ("log", "table", "json")}
SAMPLES = {
    "phrases": (PROSE, {}),
    "groups": (PROSE[:40_000], {"group": 2}),
    "single bytes under an odd UW": (PROSE[:30_000], {"group": 1, "uw": "0110"}),
    "long lines": (PROSE.replace(b"\n", b" ", 1200), {"level": 1}),
}


@pytest.fixture(params=["1,1", "2,2", "3,3"], ids=["table", "ranks", "both"])
def steps(request, monkeypatch):
    monkeypatch.setenv("UDZ_SKIP", request.param)
    return int(request.param[0])


@cache
def block_of(name):
    text, options = SAMPLES[name]
    return largest_block(udooc_cli.compress(text, **options))


def largest_block(packed):
    """With the text of each of its pieces."""
    blocks = iter(Blocks(ViewSource(memoryview(packed)), pytest.fail).next_block, None)
    block = max(blocks, key=lambda block: block.record.header.data_size)
    contents = block.contents
    ranges = (range(piece, piece + 1) for piece in contents.pieces)
    return block, [
        contents.decode(block.payload[contents.spans_under(each).start * SPAN_SIZE :], each)
        for each in ranges
    ]


def excerpt(chance, text, edges, shortest=1):
    """Part of a line, often across an edge."""
    length = max(chance.choice([1, 2, 3, 4, 6, 8, 11, 15, 25, 70]), shortest)
    near = chance.choice(edges) if chance.random() < 0.4 else chance.randrange(len(text))
    start = max(near - chance.randint(0, length), 0)
    return max(text[start : start + length].split(b"\n"), key=len) or b"?"


def loosened(chance, string):
    """With some letters in either case, and some digits any digit."""
    places = [of_text(bytes([byte])) for byte in string]
    for at in chance.sample(range(len(string)), len(string) // 4):
        char = string[at : at + 1]
        places[at] = b" " + char.lower() * 2 if char.isalpha() else places[at]
        places[at] = b"\x0009" if char.isdigit() else places[at]
    return b"".join(places)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_filter_names_every_piece_in_which_a_needle_ends(name, steps):
    check_verdicts(*block_of(name), random.Random(name + str(steps)))


def check_verdicts(block, pieces, chance):
    text = b"".join(pieces)
    assert len(pieces) > 1
    for _ in range(6):
        strings = [
            excerpt(chance, text, block.contents.starts) for _ in range(chance.choice([1, 1, 5]))
        ]
        needles = pack([chance.choice([of_text(s), loosened(chance, s)]) for s in strings])
        found = skipping.verdicts(block.contents, block.payload, needles)
        for ours, true in zip(found, filter_pieces(pieces, needles), strict=True):
            assert ours & MAY_HOLD_NEEDLE >= true & MAY_HOLD_NEEDLE, strings
            assert ours & ENDS_WITH_NEWLINE <= true & ENDS_WITH_NEWLINE


@pytest.mark.parametrize("name", SAMPLES)
def test_a_word_that_is_absent_rules_out_every_piece_after_the_first(name, steps):
    block, pieces = block_of(name)
    found = skipping.verdicts(block.contents, block.payload, pack([of_text(b"no#such#word")]))
    assert [verdict & MAY_HOLD_NEEDLE for verdict in found[1:]] == [0] * (len(pieces) - 1)


def test_on_phrases_the_ranks_tell_exactly():
    (block, pieces), chance = block_of("phrases"), random.Random(0)
    for _ in range(30):
        needles = pack([of_text(excerpt(chance, PROSE, block.contents.starts))])
        found = skipping.verdicts(block.contents, block.payload, needles)
        assert found[1:] == filter_pieces(pieces, needles)[1:]


def test_the_pieces_chosen_hold_whole_lines():
    chance = random.Random(0)
    for _ in range(2000):
        pieces = [
            bytes(chance.choices(b"aaaaaaaaa\n\nx", k=chance.randint(0, 3))) for _ in range(14)
        ]
        judged = bytes(
            (b"x" in p) + 2 * (p.endswith(b"\n") and chance.random() < 0.7) for p in pieces
        )
        before = [b"".join(pieces[:piece]).count(b"\n") for piece in range(len(pieces) + 1)]
        runs = skipping.whole_lines(judged, before)
        texts = [b"".join(pieces[run.start : run.stop]) for run in runs]
        for run, text in zip(runs, texts, strict=True):
            lines = text.split(b"\n")
            if run.start and not judged[run.start - 1] & ENDS_WITH_NEWLINE:
                assert len(lines) > 1 and b"x" not in lines[0]
            if run.stop < len(pieces):
                assert len(lines) > 1 and b"x" not in lines[-1]
        assert b"".join(texts).count(b"x") == b"".join(pieces).count(b"x")


@pytest.mark.parametrize("block_size", [20_000, 600_000])
def test_whole_searches_across_pieces_and_blocks(block_size, monkeypatch):
    monkeypatch.setattr(skipping, "_LONGEST_REST", 0)
    text = b"".join((RECORDS["log"], RECORDS["json"], PROSE, noise(9000), SAMPLES["long lines"][0]))
    packed = udooc_cli.compress(text, 1, block_size=block_size)
    check_searches(packed, text, block_size, monkeypatch)


@pytest.mark.parametrize("name", ["log-blocks", "ids-log", "ids-table", "ids-json", "after-prose"])
def test_whole_searches_in_field_blocks(name, monkeypatch):
    monkeypatch.setattr(skipping, "_LONGEST_REST", 0)
    check_searches(field_files.packed(name), field_files.text(name), 100_000, monkeypatch)


def check_searches(packed, text, block_size, monkeypatch):
    lines, chance = io.BytesIO(text).readlines(), random.Random(0)
    for _ in range(30):
        monkeypatch.setenv("UDZ_SKIP", chance.choice(["1,1", "2,2", "3,3"]))
        string = excerpt(chance, text, range(0, len(text), min(block_size, 1 << 17)), shortest=6)
        file = io.BytesIO(packed)
        found = list(matching_lines(intake_of(file), string, syntax="fixed", on_repair=pytest.fail))
        expected = [(number, line) for number, line in enumerate(lines, 1) if string in line]
        assert [(line.number, line.text) for line in found] == expected
        assert all(text.startswith(line.text, line.offset) for line in found)


@pytest.mark.parametrize("name", ["log", "table", "phrases"])
def test_a_match_is_found_wherever_a_block_ends_in_its_line(name, steps):
    lines = io.BytesIO({**RECORDS, "phrases": PROSE}[name][:16_000]).readlines()
    middle = len(lines) // 2
    line, before, after = lines[middle], b"".join(lines[:middle]), b"".join(lines[middle + 1 :])
    line = line[:9] + b"-Rarest7-" + line[9:]
    for cut in [*range(8, 20), 0, len(line) - 1]:
        file = io.BytesIO(b"".join(map(compressed, (before + line[:cut], line[cut:] + after))))
        found = matching_lines(intake_of(file), b"Rarest7", on_repair=pytest.fail)
        assert list(found) == [(middle + 1, len(before), line)]


def test_a_payload_that_makes_no_sense_is_judged_or_refused():
    check_nonsense(*block_of("phrases"))


def check_nonsense(block, pieces):
    chance, refusals = random.Random(0), 0
    for _ in range(150):
        payload = bytearray(block.payload)
        place = chance.randrange(len(payload))
        payload[place : place + 9] = chance.randbytes(chance.choice([0, 9, 9, 9]))
        needles = pack([of_text(chance.choice([b"Rarest7", b"the", b"1.2"]))])
        try:
            assert len(skipping.verdicts(block.contents, bytes(payload), needles)) == len(pieces)
        except udooc_cli.FormatError:
            refusals += 1
    assert 0 < refusals < 150
