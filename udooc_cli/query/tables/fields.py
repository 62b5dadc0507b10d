"""The fields that a user asks for, and which of a table's columns they are."""

from __future__ import annotations

from udooc_cli.query.tables.rows import TableError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

_MOST_NAMES_LISTED = 12
_MOST_DIGITS = 9
# A number or range this long that no column has may be a name, such as 2019 or 18-24.
_SHORTEST_NUMERIC_NAME = 4


class Field:
    """A name, a number from 1, or a range of numbers. In JSON lines it is always a name."""

    def __init__(self, text: str, *, is_name: bool = False) -> None:
        self.text = text
        first, dash, last = text.strip().partition("-")
        digits = first + last
        is_short = max(len(first), len(last)) <= _MOST_DIGITS
        self.is_name = is_name or not (digits.isascii() and digits.isdecimal() and is_short)
        self.may_be_name = self.is_name or len(text.strip()) >= _SHORTEST_NUMERIC_NAME
        self._first = 1 if self.is_name or not first else int(first)
        self._last = self._first if not dash else None if self.is_name or not last else int(last)

    def columns(self, width: int) -> range:
        """Counted from 0. Empty for a name, or a number that no column has."""
        if self.is_name or not self._first:
            return range(0)
        return range(self._first - 1, width if self._last is None else min(self._last, width))


def parse_fields(fields: str | int | Iterable[str | int]) -> list[Field]:
    """From text with commas between the fields, or from a list of names and numbers."""
    if isinstance(fields, str):
        parsed = _split(fields)
    else:
        items = [fields] if isinstance(fields, int) else list(fields)
        if not all(isinstance(item, str | int) and not isinstance(item, bool) for item in items):
            raise TypeError("a field must be a str or an int")
        if any(isinstance(item, int) and item < 1 for item in items):
            raise ValueError("columns are numbered from 1")
        parsed = [Field(str(item), is_name=isinstance(item, str)) for item in items]
    if not parsed:
        raise ValueError("no field is named")
    return parsed


def _split(text: str) -> list[Field]:
    """A name is put in double quotes if it holds a comma or looks like a number."""
    fields: list[Field] = []
    parts = iter(text.split(","))
    for part in parts:
        if not part.strip():
            raise ValueError("has an empty field")
        if not part.lstrip().startswith('"'):
            fields.append(Field(part))
            continue
        while part.count('"') % 2 or not part.rstrip().endswith('"'):
            if (more := next(parts, None)) is None:
                raise ValueError("has a quote that is not closed")
            part += f",{more}"
        fields.append(Field(part.strip()[1:-1].replace('""', '"'), is_name=True))
    return fields


def names_among(fields: Sequence[Field], width: int) -> list[str]:
    return [field.text for field in fields if field.may_be_name and not field.columns(width)]


def places_of(name: str, header: Sequence[str]) -> list[int]:
    name = _composed(name.strip())
    places = [place for place, each in enumerate(header) if _composed(each) == name]
    is_marked = not places and header[0].lstrip("# ") == name  # as in "#id,name"
    return [0] if is_marked else places


def _composed(name: str) -> str:
    """macOS writes an accent apart from its letter."""
    if name.isascii():
        return name
    from unicodedata import normalize

    return normalize("NFC", name)


def columns_of(fields: Sequence[Field], header: Sequence[str], width: int) -> tuple[int, ...]:
    """Counted from 0, in the order asked for."""
    columns: list[int] = []
    for field in fields:
        columns += field.columns(width) or [_column_named(field, header, width)]
    return tuple(columns)


def _column_named(field: Field, header: Sequence[str], width: int) -> int:
    places = places_of(field.text, header) if field.may_be_name else []
    if len(places) > 1:
        numbers = " and ".join(str(place + 1) for place in places[:_MOST_NAMES_LISTED])
        raise TableError(f"columns {numbers} are each named '{field.text}'; give a number")
    if places:
        return places[0]
    if field.is_name:
        raise TableError(f"no column is named '{field.text}'{nearest(field.text, header)}")
    raise TableError(f"there is no column {field.text}; they are numbered from 1 to {width}")


def nearest(name: str, names: Iterable[str]) -> str:
    """The end of a message that says that `name` is not among them."""
    from difflib import get_close_matches

    by_folded = {each[:100].casefold(): each[:100] for each in names}
    wanted = name.strip()[:100].casefold()
    near = get_close_matches(wanted, by_folded, 3) + [key for key in by_folded if wanted in key]
    listed = [f"'{by_folded[key]}'" for key in dict.fromkeys(near or by_folded)]
    if not listed:
        return ""
    more = ", ..." * (len(listed) > _MOST_NAMES_LISTED)
    lead = "the nearest are" if near else "there are"
    return f"; {lead} {', '.join(listed[:_MOST_NAMES_LISTED])}{more}"
