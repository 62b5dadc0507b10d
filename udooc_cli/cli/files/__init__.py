"""Opening inputs, naming outputs, and writing them so that nothing is lost.

An output is written to a private temporary file beside its target, gets its attributes, and takes
the target's name only when it is whole. A source is removed only after that file is on the disk,
and only if it has not changed and has no writer. So a crash or an error at any moment leaves a
complete copy of the data, and never half a file under a trusted name.
"""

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
