"""Output and exit status beside GNU grep's. UDZ_GREP_CASES asks for more random cases."""

import os
import random
from itertools import pairwise

import pytest

import udooc_cli
from search import random_cases
from search.greps import LOCALES, assert_like_grep, outcome, real_grep, udz_grep
from support.texts import LOG, SCRIPTS, prose
from udooc_cli.query.patterns import tree
from udooc_cli.query.patterns.alphabet import Alphabet
from udooc_cli.query.patterns.pattern import Pattern

pytestmark = pytest.mark.usefixtures("gnu_grep")
CASES = int(os.environ.get("UDZ_GREP_CASES", 150))
ODD_TEXT = (
    "\n*a\n+a\n?\na{\na{1\n{1}a\naa\naaa\nab\na|b\na^b\na$b\n^a\na)\n(a)\n]\n-\n\\\na.b\n:\nfoo_bar"
    "\nfoo bar\n\tabab\nABab\nStraße ſıİi\nΣσς\nÉé\nK\nx²\nनमस्ते\n"
).encode()
ODD_PATTERNS = r"""
*a \(*a\) ^*a\(\) a\|*a \+a a\{1 a{ a{1 a{1,x} a{1,2, a{1,2,3} a{,} a{2}{1} a\{2\} a{2,1} a{}
a\{32768\} a** a+? a||b ()
(a a) \(a a\) a^b a$b \(^a\) (^a) a$\|b ^^a a$$ ^$ [ [] []] [^]] [a [[:alpha:] [[:nope:]] [:alpha:]
[b-a] [a-c-e] [--/] [[.-.]] [[.ab.]] [\] [[:alpha:]-z] a\ \1 (a)|\1 (ab)\1 \(a\)\1\{2\} \`a a\' \.
\bbar bar\b \<foo\> \B \w*$ ^\W+$ ^.{2}$ (a|ab)(c|bab)? a|aa|aaa (a*)*b s i σ é k ß [[:lower:]]{5}
"""


@pytest.fixture
def file(tmp_path):
    return tmp_path / "text"


def can_match_nothing(node):
    if isinstance(node, tree.Chars):
        return False
    if isinstance(node, tree.Repeat) and not node.least:
        return True
    return (any if isinstance(node, tree.Choice) else all)(map(can_match_nothing, node.parts))


def is_a_known_difference(arguments, text, locale):
    """Those that docs/search.md lists."""
    has_context = {"-A1", "-B2", "-C0", "-2"} & set(arguments) and "-a" not in arguments
    if locale != "C" and has_context and text != text.decode(errors="ignore").encode():
        return True
    if {"-o", "-w", "-x"} <= set(arguments):
        return True
    syntax = {"-G": "basic", "-E": "extended", "-F": "fixed"}[arguments[0]]
    texts = [text.encode() for flag, text in pairwise(arguments) if flag == "-e"]
    pattern = Pattern(texts, syntax, Alphabet(utf8=locale != "C"))
    return "-w" in arguments and can_match_nothing(pattern.as_tree())


def test_random_patterns_flags_and_data(file):
    statuses = set()
    for seed in range(CASES):
        chance = random.Random(seed)
        arguments, text = random_cases.arguments(chance), random_cases.text(chance)
        locale = chance.choice(LOCALES)
        if is_a_known_difference(arguments, text, locale):
            continue
        file.write_bytes(text)
        expected = outcome(real_grep(*arguments, file, locale=locale))
        if chance.random() < 0.5:
            file.write_bytes(udooc_cli.compress(text, block_size=chance.choice([5, 40, 1000])))
        found = outcome(udz_grep(*arguments, file, locale=locale))
        assert found == expected, (seed, arguments, locale)
        statuses.add(expected[0])
    assert statuses >= {0, 1}


@pytest.mark.parametrize(("flags", "locale"), [("-Gn", "C"), ("-Eo", "C"), ("-Ei", "C.UTF-8")])
def test_the_corners_of_the_syntax(flags, locale, file):
    file.write_bytes(ODD_TEXT)
    for pattern in ODD_PATTERNS.split():
        assert_like_grep([flags, "-e", pattern], file, locale=locale)


@pytest.mark.parametrize(
    ("flags", "pattern", "text"),
    [
        ("-c", r":\s.*water", LOG),
        ("-n", "[0-9] .*error", b"the nightly backup has finished with 3 errors\n"),
        ("-oE", r":{1,3}(\.?:)+", b"q" * 30 + b" 1::;\n"),
        ("-oE", r"\b([a-z0-9]+[.-]?)+\.org\b", b"1234567890abcdef" * 3 + b" example.org\n"),
        ("-n", "[[=e=]]", "e\né\nE\n".encode()),
    ],
    ids=range(5),
)
def test_patterns_that_other_engines_get_wrong(flags, pattern, text, file):
    file.write_bytes(text)
    assert assert_like_grep([flags, pattern], file, locale="C.UTF-8")[0] == 0


@pytest.mark.parametrize("flags", ["-C2", "-nA1", "-bB3", "-vC1", "-on", "-m9000 -C1"])
def test_dense_matches_and_context_in_many_pieces(flags, file, tmp_path):
    file.write_bytes(text := b"".join(b"%d\n" % number for number in range(30_000)))
    (packed := tmp_path / "packed").write_bytes(udooc_cli.compress(text, 1, block_size=9001))
    assert assert_like_grep([*flags.split(), "7"], packed, plain=file)[0] == 0


@pytest.mark.parametrize("pattern", [r"\w+", r"\<.", "[[:punct:]]", "[^[:alpha:] ]+"])
def test_words_and_classes_in_many_scripts(pattern, file):
    file.write_bytes(SCRIPTS + ODD_TEXT)
    assert assert_like_grep(["-Eob", pattern], file, locale="C.UTF-8")[1]


@pytest.mark.parametrize(
    "arguments",
    [
        ["-nb", "the"],
        ["-nv", "e"],
        ["-c", ""],
        ["-n", "-C3", "river"],
        ["-n", "-B9000", "-m1", "needle"],
        ["-A2", "-m700", "--no-group-separator", "the"],
        ["-zc", "needle"],
        ["-Eob", "ne+(d|dl)e?"],
    ],
)
def test_many_blocks_and_windows_and_a_line_longer_than_they(arguments, file, tmp_path):
    text = prose(400_000) + prose(300_000, 1).replace(b"\n", b" ") + b"needle" + prose(300_000, 2)
    file.write_bytes(text)
    (packed := tmp_path / "packed").write_bytes(udooc_cli.compress(text, 1, block_size=280_000))
    assert assert_like_grep(arguments, file)[0] == 0
    assert_like_grep(arguments, packed, plain=file)


@pytest.mark.parametrize("flags", ["-n", "-c", "-I", "-Ic", "-a"])
def test_a_late_nul_makes_only_the_rest_binary(flags, file):
    file.write_bytes(b"needle\n" + prose(400_000) + b"\n\0needle\0needle\n")
    assert_like_grep([flags, "needle"], file)


@pytest.mark.parametrize("colors", ["", "sl=1:cx=2:mt=4", "rv:sl=1:cx=2:ne:fn=:se=7", "ms=:sl=3:x"])
@pytest.mark.parametrize("flags", ["-Hnb", "-vA1", "-oZH"])
def test_colours(colors, flags, file, monkeypatch):
    monkeypatch.setenv("GREP_COLORS", colors)
    file.write_bytes(b"a b a\r\nb\nb\nb\n\na\n")
    assert_like_grep(["--color=always", flags, "a"], file)


def test_hundreds_of_patterns_from_a_file(file, tmp_path):
    file.write_bytes(prose(20_000))
    words = sorted(set(prose(3000, 1).split()))
    (tmp_path / "words").write_bytes(b"\n".join(words) + b"\n")
    assert len(words) > 200
    for flags in ("-Fc", "-Fwo", "-Fio"):
        assert_like_grep([flags, "-f", tmp_path / "words"], file)


@pytest.mark.parametrize(
    "line",
    [
        "a one missing sub",
        "-s a missing one",
        "-q a missing one",
        "-c a one sub two",
        "-L a one two",
        "-lZ a one two",
        "-h -A1 a one one",
        "-r a",
        "-rc a sub/",
        "-r a one",
        "-Rl a .",
        "-Rls a .",
        "-Rl a",
        "-Rl --exclude-dir=loop a sub",
        "-r --include=*.log a",
        "-rl --exclude=o* --exclude-dir=deep a .",
        "-f /dev/null one",
        "-v -f /dev/null one",
        "-f missing one",
        "-m0 a one",
        "-E -F a one",
        "--max=1 --line-n a one",
    ],
)
def test_several_files_and_folders(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.makedirs("sub/deep")
    for name, text in {
        "one": "a\nb\na\n",
        "two": "b\n",
        "sub/x.log": "a\n",
        "sub/deep/y": "a",
    }.items():
        (tmp_path / name).write_text(text)
    os.symlink("../one", "sub/link")
    os.symlink("..", "sub/deep/loop")
    ours, theirs = udz_grep(*line.split()), real_grep(*line.split())
    assert ours[:2] == theirs[:2]
    assert ours[2].count("\n") == theirs[2].count("\n")
    if "loop" in theirs[2]:
        assert ours[2].partition(":")[2] == theirs[2].partition(":")[2]


GLOBS = r"""a[[:digit:]].log \[x\].log [x].log [!a]* [^a]* a[0-5].* ?.log *.LOG .* \** a\1.log [
[]x[]* *[[:space:]]* [[:upper:]]* *[^* [\]] sub/* */a1.log"""


@pytest.mark.parametrize("flag", ["--include", "--exclude", "--exclude-dir"])
def test_globs_are_those_of_grep(flag, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["a1.log", "a9.log", "[x].log", "x.log", "B.LOG", ".hidden", "*.log", "a b", "[", "]"]
    for name in names:
        os.makedirs(f"tree/{name}")
        (tmp_path / "tree" / name / name).write_text("a\n")
    os.mkdir("sub")
    (tmp_path / "sub/a1.log").write_text("a\n")
    outputs = {
        assert_like_grep(["-rl", f"{flag}={glob}", "a", "sub/a1.log"], "tree")[1]
        for glob in GLOBS.split()
    }
    assert len(outputs) > 10
