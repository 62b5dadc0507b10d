"""An Atheris target for patterns: the parser, the needles, and the lazy DFA in C.

Only PatternError may come out, and the DFA must agree with Python's `re`. An input is a byte of
switches, a pattern, a newline and a text.
"""

import sys

import atheris

with atheris.instrument_imports(include=["udooc_cli.query"]):
    from udooc_cli.kernels import _native
    from udooc_cli.query.matching import automaton, runs
    from udooc_cli.query.matching.backtracking import Backtracker
    from udooc_cli.query.matching.matcher import Matcher
    from udooc_cli.query.patterns import tree
    from udooc_cli.query.patterns.alphabet import Alphabet
    from udooc_cli.query.patterns.pattern import SYNTAXES, Pattern

# `re` is the judge here, and its time grows fast with a line's length and a pattern's repeats.
LONGEST_LINE, MOST_REPEATS, MOST_COUNT = 8, 4, 40
# The DFA alone also gets long lines, which pass its checkpoints, and far larger patterns.
COPIES_IN_LONG_LINE, MOST_WRITTEN_OUT = 9, 2000
# In the smaller budget the DFA has to forget its states after every few.
BUDGETS = automaton.STATE_BUDGET, 300


def parse(switches, text):
    alphabet = Alphabet(utf8=bool(switches & 4), ignore_case=bool(switches & 8))
    whole = {"whole_words": bool(switches & 16), "whole_lines": switches & 96 == 96}
    return Pattern([text], SYNTAXES[switches % 4 % 3], alphabet, **whole)


def is_quick(node):
    counts = [max(n.least, n.most or 0) for n in tree.walk(node) if isinstance(n, tree.Repeat)]
    return len(counts) <= MOST_REPEATS and sum(counts) <= MOST_COUNT


def compare_with_re(pattern, lines):
    text = b"".join(line[:LONGEST_LINE] + b"\n" for line in lines)
    matcher, judge = Matcher(pattern), Backtracker(pattern)
    assert matcher.select(text) == judge.select(text)
    assert matcher.find(text) == judge.find(text)


def compare_budgets(pattern, lines):
    """Forgetting states changes no answer, and every match lies in a selected line."""
    text = b"".join(line * COPIES_IN_LONG_LINE + b"\n" for line in lines)
    answers = set()
    for automaton.STATE_BUDGET in BUDGETS:
        matcher = Matcher(pattern)
        answers.add((matcher.select(text), matcher.find(text)))
    ((selected, matches),) = answers
    others = runs.inverted(text, selected)
    assert not matcher.find(_native.gather_runs(text, others))
    assert all(
        b"\n" not in text[start:stop] and start < stop for start, stop in runs.pairs(matches)
    )


def test_one_input(data):
    source, _, rest = data[1:].partition(b"\n")
    try:
        pattern = parse(data[0] if data else 0, source)
    except tree.PatternError:
        return
    whole, lines = pattern.as_tree(), rest.split(b"\n")
    if tree.written_out(whole) > MOST_WRITTEN_OUT:
        return
    if is_quick(whole):
        compare_with_re(pattern, lines)
    if not pattern.has_backreferences:
        compare_budgets(pattern, lines)


if __name__ == "__main__":
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
