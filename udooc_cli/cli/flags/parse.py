"""The quick parser: a command line by GNU's rules, at next to no cost in start-up."""

from __future__ import annotations

from udooc_cli.cli.flags import table
from udooc_cli.cli.flags.model import DIGITS
from udooc_cli.cli.messages import UsageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.cli.flags.model import Chosen, Command, Flag

# The long flags that each release added, newest first. Older ones keep their abbreviations.
_LATER_FLAGS = (
    ("--format-version", "--header", "--merge", "--time-field", "--time-format", "--to"),
    ("--since", "--sorted", "--until"),
)


class HelpWanted(Exception):
    """The line has --help, or -h where the command has no use of its own for that."""


def parse(command: Command, arguments: list[str]) -> tuple[list[str], Chosen]:
    """The operands, and what the flags stored. A flag that was not given stores nothing."""
    line = _Line(command, arguments)
    line.read()
    line.check_complete()
    return line.operands, line.chosen


class _Line:
    def __init__(self, command: Command, arguments: list[str]) -> None:
        self._command, self._rest = command, iter(arguments)
        self._hint = f"see `{' '.join(['udz', *command.name.split(), '--help'])}`"
        self.operands: list[str] = []
        self.chosen: Chosen = {}

    def read(self) -> None:
        for argument in self._rest:
            if argument == "--":
                self.operands += self._rest
            elif argument.startswith("--"):
                self._read_long(argument)
            elif argument.startswith("-") and argument != "-":
                self._read_cluster(argument)
            else:
                self.operands.append(argument)

    def check_complete(self) -> None:
        names = self._command.operands.split()
        needed = [name.rstrip(".") for name in names if not name.startswith("[")]
        missing = needed[len(self.operands) :] + [
            f"{flag.names[0]} {flag.value}"
            for flag in self._command.flags
            if flag.required and flag.key not in self.chosen
        ]
        if missing:
            raise UsageError(f"{missing[0]} is missing; {self._hint}")
        if len(self.operands) > len(names) and "..." not in self._command.operands:
            raise UsageError(f"{self.operands[len(names)]}: one argument too many; {self._hint}")

    def _read_long(self, argument: str) -> None:
        spelling, equals, text = argument.partition("=")
        flag = self._find(spelling)
        if equals and flag.value is None:
            raise UsageError(f"{spelling} takes no value")
        self._store(flag, spelling, text if equals else flag.bare)

    def _read_cluster(self, cluster: str) -> None:
        letters = cluster[1:]
        while letters:
            after_digits = letters.lstrip("0123456789")
            digits = letters[: len(letters) - len(after_digits)]
            if digits and DIGITS in self._command.by_name:
                self._store(self._command.by_name[DIGITS], DIGITS, digits)
                letters = after_digits
                continue
            if (len(digits) > 1 or digits == "0") and "-1" in self._command.by_name:
                raise UsageError(f"{cluster}: the level must be 1 to 9")
            spelling, letters = f"-{letters[0]}", letters[1:]
            flag = self._find(spelling)
            self._store(flag, spelling, letters or flag.bare)
            if flag.value is not None:
                return

    def _find(self, spelling: str) -> Flag:
        known = self._command.by_name
        if spelling in known:
            return known[spelling]
        if spelling in ("-h", "--help"):
            raise HelpWanted
        if self._command.abbreviates and spelling.startswith("--"):
            meant = {flag: name for name, flag in known.items() if name.startswith(spelling)}
            older = meant
            for later in _LATER_FLAGS:
                older = {flag: name for flag, name in older.items() if name not in later}
                if len(older) == 1:
                    return next(iter(older))
            if len(meant) == 1:
                return next(iter(meant))
            if meant:
                raise UsageError(f"{spelling} could be {' or '.join(meant.values())}")
        owner = table.command_with(spelling)
        hint = f"it belongs to `udz {owner}`" if owner else self._hint
        raise UsageError(f"no such option: {spelling}; {hint}")

    def _store(self, flag: Flag, spelling: str, text: str | None) -> None:
        setting = flag.sets
        if flag.value is not None:
            text = next(self._rest, None) if text is None else text
            if text is None:
                raise UsageError(f"{spelling} needs a value")
            setting = flag.read(spelling, text)
        if flag.repeats:
            self.chosen.setdefault(flag.key, []).append(setting)
        else:
            self.chosen[flag.key] = setting
