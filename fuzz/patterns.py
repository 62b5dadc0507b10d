"""An Atheris target for pattern translation. Only PatternError may come out, and all ways agree.

An input is a byte of switches, a pattern, a newline and a text.
"""

import sys

import atheris

with atheris.instrument_imports(include=["udooc_cli.searching"]):
    from udooc_cli.searching.matching import runs
    from udooc_cli.searching.matching.backtracking import Backtracker
    from udooc_cli.searching.matching.matcher import Matcher
    from udooc_cli.searching.matching.occurrences import Occurrences
    from udooc_cli.searching.patterns import tree
    from udooc_cli.searching.patterns.alphabet import Alphabet
    from udooc_cli.searching.patterns.pattern import SYNTAXES, Pattern

# `re` is the judge here, and its time grows fast with a line's length and a pattern's repeats.
LONGEST_LINE, MOST_REPEATS, MOST_COUNT = 8, 4, 40


def parse(switches, text):
    alphabet = Alphabet(utf8=bool(switches & 4), ignore_case=bool(switches & 8))
    whole = {"whole_words": bool(switches & 16), "whole_lines": switches & 96 == 96}
    return Pattern([text], SYNTAXES[switches % 4 % 3], alphabet, **whole)


def is_quick(pattern):
    nodes = [node for branch in pattern.branches for node in tree.walk(branch)]
    counts = [max(n.least, n.most or 0) for n in nodes if isinstance(n, tree.Repeat)]
    return len(counts) <= MOST_REPEATS and sum(counts) <= MOST_COUNT


def test_one_input(data):
    source, _, rest = data[1:].partition(b"\n")
    try:
        pattern = parse(data[0] if data else 0, source)
        matcher = Matcher(pattern)
        judge = Backtracker(pattern, wide=pattern.alphabet.utf8)
    except tree.PatternError:
        return
    if not is_quick(pattern):
        return
    lines = [line[:LONGEST_LINE] for line in rest.split(b"\n")]
    text = b"\n".join(lines) + b"\n"
    assert runs.edges_of(matcher.select(text)) == runs.edges_of(judge.select(text))
    for line in lines:
        for start, stop in Occurrences(matcher).within(line):
            assert 0 <= start < stop <= len(line) and judge.select(line + b"\n")


if __name__ == "__main__":
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
