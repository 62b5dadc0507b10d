"""Seeded patterns, each with strings that are known to match it and strings that nearly do.

A pattern is built together with a function that writes a match, so neither udz nor grep has a say
in what ought to be found. Assertions stand only at the ends of a pattern, since glibc's matcher
gets them wrong inside parentheses.
"""

from dataclasses import dataclass

WORDS = ["error", "water", "GET", "sshd", "key", "Zq", "x", "a", "ab", "7", "42", "_", "é", "Жук"]
MARKS = [":", " ", "-", "=", "/", ",", ";", '"', "\t", "—", "中", "😀"]
ESCAPED = [r"\.", r"\*", r"\[", r"\$", "\\\\"]
# Each set with some of its members. Those beyond ASCII are members only in UTF-8.
SETS = {
    ".": "az09 :.\t-é中😀",
    "[0-9]": "0123456789",
    "[a-f]": "abcdef",
    "[A-Z]": "ABQXZ",
    "[a-z0-9]": "aeqz059",
    "[.:-]": ".:-",
    "[^ ]": "aZ0:é中",
    "[^0-9,]": "aZ :é",
    "[[:alpha:]]": "aqZéЖ",
    "[[:space:]]": " \t",
    "[[:punct:]]": ":;.!/",
    r"\w": "aZ0_éЖ",
    r"\W": " :-.—",
    r"\s": " \t",
    r"\S": "a0:é",
}
# Each repeat with the least and the most copies that a planted match has.
REPEATS = {"*": (0, 40), "+": (1, 20), "?": (0, 1), "{2}": (2, 2), "{1,3}": (1, 3), "{3,}": (3, 9)}
LONG_REPEATS = {"{0,30}": (0, 30), "{5,20}": (5, 20), "{17}": (17, 17), "{12,}": (12, 70)}


@dataclass
class Case:
    """`at_start` and `at_end` say whether a match must touch that end of its line."""

    arguments: list[str]
    matches: list[str]
    near_misses: list[str]
    at_start: bool
    at_end: bool


class _Builder:
    """Each method returns a pattern's text, and a function that writes one match of it."""

    def __init__(self, chance, extended, utf8):
        self.chance, self.extended, self.utf8 = chance, extended, utf8

    def operator(self, text):
        return text if self.extended else "".join("\\" * (c in "(){}|+?") + c for c in text)

    def character(self):
        if self.chance.random() < 0.3:
            mark = self.chance.choice([m for m in MARKS + ESCAPED if self.utf8 or m.isascii()])
            return mark, lambda: mark[-1]
        source = self.chance.choice([*SETS, ".", "."])
        members = [member for member in SETS[source] if self.utf8 or member.isascii()]
        return source, lambda: self.chance.choice(members)

    def piece(self, depth):
        kind = self.chance.random()
        if kind < 0.35:
            word = self.chance.choice(WORDS)
            return word, lambda: word
        is_group = kind < 0.5 and depth > 0
        source, write = self.choice(depth - 1) if is_group else self.character()
        source = self.operator("(") + source + self.operator(")") if is_group else source
        if self.chance.random() < 0.45:
            return source, write
        # glibc takes minutes over large counts of groups.
        repeats = REPEATS if is_group or self.chance.random() < 0.8 else LONG_REPEATS
        repeat, (least, most) = self.chance.choice(list(repeats.items()))
        most = min(most, least + 2) if is_group else most

        def write_copies():
            count = self.chance.choice([least, most, self.chance.randint(least, most)])
            return "".join(write() for _ in range(count))

        return source + self.operator(repeat), write_copies

    def sequence(self, depth, least=1, most=3):
        pieces = [self.piece(depth) for _ in range(self.chance.randint(least, most))]
        return "".join(source for source, _ in pieces), lambda: "".join(w() for _, w in pieces)

    def choice(self, depth):
        options = [self.sequence(depth) for _ in range(self.chance.randint(1, 3))]
        source = self.operator("|").join(source for source, _ in options)
        return source, lambda: self.chance.choice(options)[1]()


def case(chance, utf8, count):
    """One with `count` matches and as many near misses."""
    syntax = chance.choices("EGF", [12, 6, 1])[0]
    builder = _Builder(chance, syntax == "E", utf8)
    opening = closing = whole = ""
    if syntax == "F":
        size = chance.choice([1, 3, 30])
        strings = ["".join(chance.choices([*WORDS, *MARKS, ".", "*"], k=3)) for _ in range(size)]
        source, write = "\n".join(strings), lambda: chance.choice(strings)
    else:
        source, write = _with_a_word(chance, builder)
        opening = chance.choices(["", "^", r"\<", r"\b"], [16, 2, 1, 1])[0]
        closing = chance.choices(["", "$", r"\>", r"\b"], [16, 2, 1, 1])[0]
    if not opening and not closing:
        whole = chance.choices(["", "-w", "-x"], [16, 3, 1])[0]
    # A word's edge is made certain by a letter on one side of it and a space on the other.
    before, after = "k" * (len(opening) > 1), "k" * (len(closing) > 1)
    source = opening + before + source + after + closing
    before = " " * bool(before or whole == "-w") + before
    after += " " * bool(after or whole == "-w")
    matches = [before + write() + after for _ in range(count)]
    flags = [f"-{syntax}", *[whole] * bool(whole)]
    if chance.random() < 0.15:
        flags.append("-i")
        matches = [chance.choice([text, text.swapcase() if utf8 else text]) for text in matches]
    near_misses = [_spoiled(chance, text) for text in matches]
    at_start, at_end = opening == "^" or whole == "-x", closing == "$" or whole == "-x"
    return Case([*flags, "-e", source], matches, near_misses, at_start, at_end)


def _with_a_word(chance, builder):
    """Some part must be there, or the pattern would match every line and show nothing."""
    (head, write_head), (tail, write_tail) = builder.sequence(2, 0, 2), builder.sequence(2, 0, 2)
    word = chance.choice(WORDS)
    middle, write = (word, lambda: word) if chance.random() < 0.7 else builder.character()
    return head + middle + tail, lambda: write_head() + write() + write_tail()


def _spoiled(chance, text):
    """With one character dropped, replaced or added. It may still match, which grep decides."""
    at = chance.randrange(len(text))
    other = chance.choice("qQ5 :_é")
    return text[:at] + chance.choice(["", other, other + text[at]]) + text[at + 1 :]
