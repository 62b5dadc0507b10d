"""Writing out the symbols of a field block for people to read."""

from __future__ import annotations

# By kind. A step's amount is `?` where a hole gives it, and each place of a shape is a letter.
_FORMS = (
    "",
    "{{{target}={string}}}",
    "{{{source}}}",
    "{{{source}+{amount}}}",
    "{{{source}-{amount}}}",
    "{{{source}+?}}",
    "{{{source}-?}}",
    *["{{{target}:{string}}}"] * 4,
)
_PLACES = dict(enumerate("#xX*", start=7))


def written_out(operations: list[tuple[int, int, int, int, bytes, bytes]]) -> bytes:
    """Fixed text as it is, and each value in braces."""
    text = b""
    for kind, source, target, amount, string, tail in operations:
        shown = string.decode("latin-1").replace("\0", _PLACES.get(kind, "\0"))
        value = _FORMS[kind].format(
            source=f"r{source - 1}", target=f"r{target - 1}", amount=amount, string=shown
        )
        text += value.encode("latin-1") + tail
    return text
