"""Writing out the symbols of a field block for people to read."""

from __future__ import annotations

# For each kind of operation in docs/format.md: how its value is shown, and the sign that stands for
# each place of a shape. A step's amount is `?` where a hole gives it.
_SHAPE = "{{{target}:{string}}}"
_KINDS = {
    0: ("", ""),
    1: ("{{{target}={string}}}", ""),
    2: ("{{{source}}}", ""),
    3: ("{{{source}+{amount}}}", ""),
    4: ("{{{source}-{amount}}}", ""),
    5: ("{{{source}+?}}", ""),
    6: ("{{{source}-?}}", ""),
    7: (_SHAPE, "#"),
    8: (_SHAPE, "x"),
    9: (_SHAPE, "X"),
    10: (_SHAPE, "*"),
}


def written_out(operations: list[tuple[int, int, int, int, bytes, bytes]]) -> bytes:
    """Fixed text as it is, and each value in braces."""
    text = b""
    for kind, source, target, amount, string, tail in operations:
        form, place = _KINDS[kind]
        shown = string.decode("latin-1").replace("\0", place or "\0")
        value = form.format(
            source=f"r{source - 1}", target=f"r{target - 1}", amount=amount, string=shown
        )
        text += value.encode("latin-1") + tail
    return text
