"""Turning the text of a flag's value into what it means. See `Flag` for how they refuse."""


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
