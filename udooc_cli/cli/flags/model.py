"""How a flag and a command are declared."""

from __future__ import annotations

from udooc_cli.cli.messages import UsageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    Chosen = dict[str, Any]

# As one of a flag's names, it makes a run of digits, such as -12, that flag with that value.
DIGITS = "-NUM"


class Flag:
    def __init__(
        self,
        names: str,
        key: str,
        help: str = "",
        *,
        value: str | None = None,
        convert: Callable[[str], object] = str,
        sets: object = True,
        bare: str | None = None,
        repeats: bool = False,
        required: bool = False,
    ) -> None:
        """A flag stores under `key`, where the last one given wins. With no `help` it is hidden.

        A switch stores `sets`. A flag that names a `value` stores what `convert` makes of it;
        `convert` refuses by a ValueError whose text follows the value, as in "is not a colour".
        `bare` stands in for a value that is optional, and so can only be given after `=`.
        One that `repeats` adds to a list.
        """
        self.names, self.key, self.help = names.split(), key, help
        self.value, self.convert, self.sets, self.bare = value, convert, sets, bare
        self.repeats, self.required = repeats, required

    def but(self, **changes: object) -> Flag:
        """A copy, for a command in which the flag needs other help, say."""
        fields: dict[str, Any] = vars(self) | {"names": " ".join(self.names)} | changes
        return Flag(**fields)

    def read(self, spelling: str, text: str) -> object:
        try:
            return self.convert(text)
        except ValueError as error:
            raise UsageError(f"{spelling}: '{text}' {error}") from None


class Command:
    def __init__(
        self,
        name: str,
        operands: str,
        text: str,
        flags: Iterable[Flag],
        run: Callable[[list[str], Chosen], int],
        *,
        examples: Iterable[str] = (),
        abbreviates: bool = False,
    ) -> None:
        """`operands` is as in a usage line, such as "PATTERN [FILE]...", and is enforced.

        `text` is paragraphs, the first a summary of one line. `run` gets the operands and what
        the flags stored, and returns the exit status. A command that `abbreviates` takes any
        unambiguous start of a long flag.
        """
        self.name, self.operands, self.text, self.run = name, operands, text, run
        self.flags, self.examples, self.abbreviates = tuple(flags), tuple(examples), abbreviates
        self.by_name = {spelling: flag for flag in self.flags for spelling in flag.names}
