"""Seeded patterns, flags and texts over a few letters, so that matches are common."""

LETTERS = ["a", "a", "b", "b", "c", "A", "s", "1", " ", " ", "_", "-"]
WIDE_LETTERS = ["é", "É", "ſ", "я", "中", "—", "😀"]
BRACKETS = ["[ab]", "[^a]", "[a-c]", "[^ab ]", "[]a]", "[a-]", "[[:digit:]_]", "[^[:alnum:]]"]
BRACKETS += ["[0-9]", "[a-cs]", "[A-Za-z]", "[ -1]"]
BRACKETS += ["[[:alpha:]]", "[[:upper:]]", "[[:space:][:punct:]]", "[éa]", "[^é]", "[[=a=]]"]
CLASSES = [".", ".", r"\w", r"\W", r"\s", r"\S"]
ANCHORS = ["^", "$", r"\<", r"\>", r"\b", r"\B"]
REPEATS = ["*", "*", "+", "?", "{2}", "{1,2}", "{2,}", "{,2}"]


def pattern(chance, extended, depth=2, *, anchors_in_groups=False):
    """glibc's matcher has faults with assertions and back-references in groups."""

    def operator(text):
        return text if extended else "".join("\\" * (c in "(){}|+?") + c for c in text)

    def piece(depth, outermost):
        kind = chance.random()
        if kind < 0.12 and (outermost or anchors_in_groups):
            return chance.choice(ANCHORS)
        if kind < 0.27 and depth:
            atom = operator("(") + alternatives(depth - 1, False) + operator(")")
        elif kind < 0.5:
            atom = chance.choice(BRACKETS + CLASSES * 2)
        else:
            atom = chance.choice(LETTERS * 3 + WIDE_LETTERS)
        return atom + operator(chance.choice(REPEATS)) * (chance.random() < 0.3)

    def alternatives(depth, outermost):
        count = chance.choice([1, 1, 1, 2, 3])
        pieces = (
            [piece(depth, outermost) for _ in range(chance.randint(1, 4))] for _ in range(count)
        )
        return operator("|").join(map("".join, pieces))

    if chance.random() < 0.1:
        return operator("(") + piece(0, False) + operator(")") + piece(0, True) + r"\1"
    return alternatives(depth, True)


def word(chance):
    return "".join(chance.choices(LETTERS * 3 + WIDE_LETTERS + [".", "*"], k=chance.randint(1, 4)))


def arguments(chance):
    syntax = chance.choice("GEEF")
    chosen = [f"-{syntax}"]
    for _ in range(chance.choice([1, 1, 1, 2, 3])):
        chosen += ["-e", word(chance) if syntax == "F" else pattern(chance, syntax == "E")]
    shares = {"-i": 25, "-w": 20, "-x": 8, "-v": 20, "-c": 8, "-l": 2, "-L": 2, "-q": 2, "-n": 40}
    shares |= {"-b": 25, "-o": 30, "-m3": 10, "-A1": 8, "-B2": 8, "-C0": 3, "-2": 3, "-a": 15}
    shares |= {"-z": 6, "--color=always": 20}
    return chosen + [flag for flag, share in shares.items() if chance.randrange(100) < share]


def text(chance, lines=40):
    letters = LETTERS * 4 + WIDE_LETTERS * (chance.random() < 0.6)
    pieces = [letter.encode() for letter in letters]
    pieces += [b"\xff", b"\xe9", b"\xd7"] * (chance.random() < 0.15)
    pieces += [b"\0"] * (chance.random() < 0.15)
    end = chance.choice([b"\n"] * 5 + [b"\r\n"])
    rows = (b"".join(chance.choices(pieces, k=chance.randint(0, 10))) for _ in range(lines))
    return end.join(rows) + end * (chance.random() < 0.7)
