"""The strings of a field block's symbol table."""

from .basics import require

END, SPELL, COPY, COPY_AND_END = range(4)
LONGEST_STRING = 4096


def read_strings(table, count, string_bytes):
    strings, text = [b""], bytearray()
    for _ in range(count):
        strings.append(read_string(table, text, previous=strings[-1]))
        require(len(text) <= string_bytes, "strings pass string_bytes")
    require(len(text) == string_bytes, "strings fall short of string_bytes")
    return strings


def read_string(table, text, previous):
    """Spell one string onto the end of the text, and return it."""
    start = len(text)

    def append(byte):
        require(len(text) - start < LONGEST_STRING, "string too long")
        text.append(byte)

    shared = table.number("SHARED", min(len(previous), 32))
    require(shared <= len(previous), "shared is longer than the previous string")
    text += previous[:shared]
    append(table.byte_after(previous, shared))
    move = 0
    while True:
        length = len(text) - start
        move = table.value("MOVE", 3 * move + (length >= len(previous)) + (length > len(previous)))
        require(move <= COPY_AND_END, "unknown move")
        if move == SPELL:
            while (byte := table.value("BYTE", text[-1])) != 256:
                append(byte)
            require(len(text) - start > length, "move 1 appends nothing")
        elif move == COPY:
            n, d = 1 + table.number("LENGTH", 2), 1 + table.number("DISTANCE", 0)
            require(d <= len(text), "move 2 reaches before the text")
            for _ in range(n):
                append(text[-d])
        elif move == COPY_AND_END:
            n = 1 + table.number("LENGTH", 3)
            require(n <= start, "move 3 reaches before the text")
            for byte in text[start - n : start]:
                append(byte)
        if move in (END, COPY_AND_END):
            return bytes(text[start:])
