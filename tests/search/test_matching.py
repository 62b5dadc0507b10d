"""Needles, the fast engine and the longest match, each against plain use of `re`."""

import random
import re

import pytest

from search import random_cases
from udooc_cli.searching.matching import runs
from udooc_cli.searching.matching.automaton import automaton_for
from udooc_cli.searching.matching.backtracking import Backtracker
from udooc_cli.searching.matching.matcher import Matcher
from udooc_cli.searching.matching.occurrences import Occurrences
from udooc_cli.searching.matching.relaxing import Relaxed
from udooc_cli.searching.patterns.alphabet import Alphabet
from udooc_cli.searching.patterns.pattern import Pattern
from udooc_cli.searching.patterns.tree import PatternError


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
    expected = Backtracker(pattern, wide=pattern.alphabet.utf8).select(text)
    assert Matcher(pattern).select(text) == expected, (seed, source)


def test_needles_and_the_fast_engine_select_what_re_does():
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


def test_each_occurrence_is_the_longest():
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
        occurrences = Occurrences(Matcher(extended(source)))
        line = "".join(chance.choices("aaabbc", k=9))
        assert list(occurrences.within(line.encode())) == leftmost_longest(source, line), source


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


@pytest.mark.parametrize("source", ["^a.*b$", r"\<[a-z]+\>", "(^|,)a(,|$)", "a{2,300}", "x*"])
def test_everyday_patterns_need_no_slow_engine(source):
    pytest.importorskip("hyperscan")
    assert automaton_for(extended(source), wide=False).exact


def test_ranges_of_code_points_become_just_their_bytes():
    chance = random.Random(0)
    edges = [0x80, 0x7FF, 0x800, 0xFFF, 0x1000, 0xD7FF, 0xE000, 0xFFFF, 0x10000, 0x40000, 0x10FFFF]
    near = [point + step for point in edges for step in (-65, -1, 0, 1, 70)]
    points = [point for point in near if 0x80 <= point < 0xD800 or 0xE000 <= point <= 0x10FFFF]
    for _ in range(100):
        low, high = sorted(chance.choices(points, k=2))
        pattern = extended(f"[{chr(low)}-{chr(high)}]", utf8=True)
        (source,) = Relaxed(pattern, wide=True, with_starts=True).expressions
        fitting = [point for point in points if re.fullmatch(source.encode(), chr(point).encode())]
        assert fitting == [point for point in points if low <= point <= high]


def test_what_would_hold_a_backtracker_for_ever_is_answered():
    pytest.importorskip("hyperscan")
    line = b"a" * 60 + b" aab " + b"ab " * 30 + b"!"
    assert Matcher(extended("(a+b?)+c")).select(line + b"\n") == b""
    assert list(Occurrences(Matcher(extended("(a+a)+b"))).within(line)) == [(61, 64)]
    assert list(Occurrences(Matcher(extended("([a-z]+ ?)+|!x"))).within(line)) == [(0, 155)]


@pytest.mark.parametrize(
    "source", ["(" * 5000, "(a|b" * 99 + "){2}" * 99, "a{32768}", "a{9" + "9" * 9000 + "}"]
)
def test_a_pattern_past_the_limits_is_refused(source):
    with pytest.raises(PatternError):
        extended(source)
