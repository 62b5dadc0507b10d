"""Needles, the automaton and the longest match, each against plain use of `re`."""

import random
import re

import pytest

from search import random_cases
from udooc_cli.query.matching import runs
from udooc_cli.query.matching.backtracking import Backtracker
from udooc_cli.query.matching.matcher import Matcher
from udooc_cli.query.patterns.alphabet import Alphabet
from udooc_cli.query.patterns.pattern import Pattern
from udooc_cli.query.patterns.tree import PatternError


def extended(text, *, utf8=False, ignore_case=False, **edges):
    alphabet = Alphabet(utf8=utf8, ignore_case=ignore_case)
    return Pattern([text.encode()], "extended", alphabet, **edges)


def check_selection(seed):
    """With assertions anywhere, which GNU grep is no judge of."""
    chance = random.Random(seed)
    source = random_cases.pattern(chance, True, anchors_in_groups=True)
    switches = {"utf8": 0.3, "ignore_case": 0.3, "whole_words": 0.2, "whole_lines": 0.1}
    pattern = extended(source, **{name: chance.random() < odds for name, odds in switches.items()})
    text = random_cases.text(chance, 200) + b"\n"
    expected = Backtracker(pattern).select(text)
    assert Matcher(pattern).select(text) == expected, (seed, source)


def test_needles_and_the_automaton_select_what_re_does():
    for seed in range(60):
        check_selection(seed)


@pytest.mark.parametrize("source", ["^a*$", "^ *$", "^[ab]?$"])
def test_a_match_in_the_very_last_byte(source):
    matcher = Matcher(extended(source))
    for size in range(1, 130):
        text = b"c" * size + b"\n\n"
        assert runs.edges_of(matcher.select(text)) == [size + 1, size + 2]


def leftmost_longest(source, line):
    spans, at = [], 0
    for start in range(len(line)):
        stops = [
            stop
            for stop in range(start + 1, len(line) + 1)
            if re.fullmatch(source, line[start:stop])
        ]
        if stops and start >= at:
            spans.append((start, at := stops[-1]))
    return spans


def test_each_match_is_the_longest():
    chance = random.Random(0)
    pieces = [
        "a",
        "b",
        "a*",
        "b?",
        "(a|ab)",
        "(b|ba|)",
        "(ab)*",
        "(a|b)",
        "(aa|a)+",
        ".",
        ".*",
        "|",
    ]
    for _ in range(300):
        source = "".join(chance.choices(pieces, k=chance.randint(1, 4)))
        matcher = Matcher(extended(source))
        line = "".join(chance.choices("aaabbc", k=9))
        assert runs.pairs(matcher.find(line.encode() + b"\n")) == leftmost_longest(source, line), (
            source
        )


@pytest.mark.parametrize(
    ("source", "exact", "count"),
    [
        ("ERROR", True, 1),
        ("timeout|refused|denied", True, 3),
        ("[A-Z]{3}[0-9]{2}", True, 1),
        ("^user=[a-z]+ denied$", False, 1),
        ("(GET|POST) /api/.*", False, 2),
        (".*a.*", False, None),
    ],
)
def test_everyday_patterns_have_needles(source, exact, count):
    needles = Matcher(extended(source, utf8=True)).needles
    assert (needles.exact, needles.strings and len(needles.strings)) == (exact, count)


@pytest.mark.parametrize(
    ("source", "line", "count"),
    [
        ("(a+b?)+c", "a" * 100_000, 0),
        (r"^(\w+\W?)+$", "é" * 100_000 + "，，", 0),
        (r"\b([a-z0-9]+[.-]?)+\.org\b", "0a" * 100_000 + " example.org", 1),
        (".{0,200}wikipedia.{0,200}", ("wiki " * 2000 + "wikipedia") * 100, 100),
        ("a|a.*b", "a" * 1_000_000, 1_000_000),
        ("(a|ab)(.*c)?", "ab" * 500_000, 500_000),
        (".{30000}", "x" * 1_000_000, 33),
    ],
    ids=range(7),
)
def test_what_would_take_exponential_or_quadratic_time_is_answered(source, line, count):
    matcher, text = Matcher(extended(source, utf8=True)), line.encode() + b"\n"
    assert bool(matcher.select(text)) == bool(count)
    assert len(matcher.find(text)) == count * 2 * runs.EDGE_SIZE


@pytest.mark.parametrize("piece", ["ab", "{"])
def test_a_very_long_pattern_must_match_to_its_end(piece):
    source = "x" + piece * 20_000 + "y}"
    text = f"{source[:-1]}\n{source}\n".encode()
    assert runs.pairs(Matcher(extended(source)).select(text)) == [(len(source), len(text))]


def test_a_long_list_of_words_in_a_large_alphabet():
    chance, letters = random.Random(0), [chr(0x4E00 + number) for number in range(3000)]
    words = {"".join(chance.choices(letters, k=2)) for _ in range(9000)}
    lines = ["".join(chance.choices(letters, k=40)) + "\n" for _ in range(500)]
    wanted = [line for line in lines if any(line[at : at + 2] in words for at in range(40))]
    text = "".join(lines).encode()
    found = Matcher(extended("|".join(words), utf8=True)).select(text)
    assert b"".join(text[start:stop] for start, stop in runs.pairs(found)).decode() == "".join(
        wanted
    )
    assert wanted


@pytest.mark.parametrize(
    "source",
    [
        "(" * 5000,
        "(a|b" * 99 + "){2}" * 99,
        "a{32768}",
        "a{9" + "9" * 9000 + "}",
        "((a{1000}){1000}){1000}",
        "a" + "{1,9}" * 5000,
        "".join(map(chr, range(0x20000, 0x27000))),
    ],
    ids=range(7),
)
def test_a_pattern_past_the_limits_is_refused(source):
    with pytest.raises(PatternError):
        extended(source, utf8=True)
