"""Turning the text of a flag's value into what it means. See `Flag` for how they refuse."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise ValueError("is not a whole number") from None


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ValueError("is not a number") from None


def percentage(text: str) -> float:
    return number(text.removesuffix("%"))


def one_of(meanings: dict[str, str]) -> Callable[[str], str]:
    def convert(text: str) -> str:
        if text.lower() not in meanings:
            raise ValueError(f"is not one of {', '.join(dict.fromkeys(meanings.values()))}")
        return meanings[text.lower()]

    return convert
