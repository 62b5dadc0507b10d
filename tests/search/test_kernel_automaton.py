"""The lazy DFA against Python's `re`, within its memory, and on input that it must refuse."""

import random
import signal
from array import array

import pytest

from search import random_cases
from udooc_cli.kernels import _native
from udooc_cli.query.matching import automaton, runs
from udooc_cli.query.matching.automaton import Automaton
from udooc_cli.query.matching.backtracking import Backtracker
from udooc_cli.query.patterns.alphabet import Alphabet
from udooc_cli.query.patterns.pattern import Pattern

READ, CHECK, ACCEPT = 0, 3 << 24, 4 << 24 | 0xFFFF


def extended(*texts, utf8=False, ignore_case=False, **edges):
    alphabet = Alphabet(utf8=utf8, ignore_case=ignore_case)
    return Pattern([text.encode() for text in texts], "extended", alphabet, **edges)


@pytest.mark.parametrize("budget", [automaton.STATE_BUDGET, 1000, 0])
def test_it_agrees_with_re_however_often_its_states_are_forgotten(budget, monkeypatch):
    """With assertions anywhere, which GNU grep is no judge of."""
    monkeypatch.setattr(automaton, "STATE_BUDGET", budget)
    switches = {"utf8": 0.15, "ignore_case": 0.3, "whole_words": 0.2, "whole_lines": 0.1}
    found = 0
    for seed in range(60):
        chance = random.Random(f"{budget} {seed}")
        sources = [random_cases.pattern(chance, True, anchors_in_groups=True)]
        sources += [random_cases.word(chance) for _ in range(chance.choice([0, 0, 12]))]
        pattern = extended(*sources, **{k: chance.random() < odds for k, odds in switches.items()})
        if not pattern.has_backreferences:
            text = random_cases.text(chance, 60) + b"\n"
            ours, judge = Automaton(pattern), Backtracker(pattern)
            assert ours.select(text) == judge.select(text), (seed, sources)
            assert ours.find(text) == judge.find(text), (seed, sources)
            found += bool(ours.find(text))
    assert found > 25


@pytest.mark.parametrize(
    "source", ["a|a.*b", "a{2,70}", "c.{0,90}b", "c.{70,}b", "[ac]{66}", "a(é|a)*b|é", "c.{9}a"]
)
def test_matches_and_failed_attempts_that_pass_checkpoints(source):
    chance, pattern = random.Random(source), extended(source, utf8=True)
    lines = ("".join(chance.choices("aécb", [90, 3, 3, 0.5], k=size)) for size in range(0, 500, 23))
    text = "\n".join(lines).encode() + b"\n"
    assert Automaton(pattern).find(text) == Backtracker(pattern).find(text) != b""
    assert Automaton(pattern).select(text) == Backtracker(pattern).select(text)


@pytest.mark.parametrize(
    "odd",
    [b"\xc0\x80", b"\xe0\x9f\xbf", b"\xed\xa0\x80", b"\xf4\x90\x80\x80", b"\xe4\xb8", b"\x80"],
)
def test_bytes_that_are_no_character_match_no_dot_in_either_direction(odd):
    text = odd + "é".encode() + odd + "😀".encode() + odd + b"\n"
    size = len(odd)
    found = Automaton(extended(".+", utf8=True)).find(text)
    assert runs.pairs(found) == [(size, size + 2), (2 * size + 2, 2 * size + 6)]


def test_a_signal_handler_can_end_a_long_scan():
    """Left alone, this would visit some 10^11 instructions."""
    engine = Automaton(extended("(a{1000}){500}b"))

    def interrupt(_number, _frame):
        raise KeyboardInterrupt

    assert engine.select(b"b\n") == b""
    before = signal.signal(signal.SIGVTALRM, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
            engine.select(b"a" * 500_000 + b"\n")
    finally:
        signal.signal(signal.SIGVTALRM, before)
    assert engine.select(b"ab\n") == b""


def new_dfa(steps=(READ, ACCEPT), forks=(0, 0), newline=0, other=1, contexts=b"\0\1"):
    class_of = array("H", [newline if byte == 10 else other for byte in range(256)])
    arrays = array("I", steps), array("i", forks), class_of
    return _native.new_dfa(*map(bytes, arrays), contexts, b"\0\1", False, True, 1000)


def test_a_program_written_by_hand():
    assert runs.pairs(_native.select_lines(new_dfa(), b"\na\n\n")) == [(1, 3)]


@pytest.mark.parametrize(
    "call",
    [
        lambda: new_dfa(steps=(), forks=()),
        lambda: new_dfa(steps=(READ, CHECK)),
        lambda: new_dfa(steps=(READ | 8, ACCEPT)),
        lambda: new_dfa(steps=(5 << 24, ACCEPT)),
        lambda: new_dfa(forks=(2, 0)),
        lambda: new_dfa(forks=(-1, 0)),
        lambda: new_dfa(forks=(0,)),
        lambda: new_dfa(newline=1),
        lambda: new_dfa(other=2),
        lambda: new_dfa(contexts=b"\0\4"),
        lambda: _native.select_lines(new_dfa(), b"no newline"),
        lambda: _native.find_matches(*[new_dfa()] * 2, b"a\n"),
    ],
)
def test_arguments_that_do_not_fit_are_refused(call):
    with pytest.raises(TypeError):
        call()
