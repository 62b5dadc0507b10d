"""What can be wrong with compressed data."""


class UdzError(Exception):
    """The data cannot be decoded."""


class FormatError(UdzError):
    """The data is not udz, is of an unknown version, or breaks the format's rules."""


class DamageError(UdzError):
    """The data fails a checksum and cannot be repaired exactly."""


class TruncatedError(UdzError, EOFError):
    """The data ends before its end record does."""


class OutputLimitError(UdzError):
    """The data decodes to more than the caller allowed."""


class DamageWarning(UserWarning):
    """The data is damaged, but what was returned is verified."""


def check_output_limit(size: int, max_output: int | None) -> None:
    if max_output is not None and size > max_output:
        raise OutputLimitError(f"the output would pass the limit of {max_output} bytes")
