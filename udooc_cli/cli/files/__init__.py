"""Opening inputs, naming outputs, and writing them so that nothing is lost."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def attempt(action: Callable[..., object], *arguments: object, **keywords: object) -> bool:
    """For a step that a file system may refuse."""
    try:
        action(*arguments, **keywords)
    except OSError:
        return False
    return True
