"""`udz test`: whether an input is intact, and if not, whether it is fully repairable."""

from __future__ import annotations

import os
from collections.abc import Callable

from udooc_cli.cli.files.inputs import Input
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.messages import Failure
from udooc_cli.cli.options import Options
from udooc_cli.container.parser import RECOVER_HINT
from udooc_cli.errors import DamageError, TruncatedError, UdzError


def verify(source: Input, options: Options, progress: Callable[[int], object]) -> None:
    origin = os.lseek(source.fd, 0, os.SEEK_CUR) if source.is_regular else None
    repairs: list[str] = []
    try:
        transfer.decompress(source, len, options, progress, repairs.append)
    except (DamageError, TruncatedError) as error:
        cause = str(error).removesuffix(f"; {RECOVER_HINT}")
        if cause == str(error):
            raise
        exact = origin is not None and _recovers_exactly(source, origin)
        verdict = "fully repairable by" if exact else "not fully repairable; try"
        raise Failure(f"{source.name}: {cause}; {verdict} `udz recover`") from None
    if repairs:
        more = f" and {len(repairs) - 1} more" if len(repairs) > 1 else ""
        raise Failure(f"{source.name}: damage in {repairs[0]}{more}; fully repairable")


def _recovers_exactly(source: Input, origin: int) -> bool:
    from udooc_cli.cli.jobs.extract import file_source
    from udooc_cli.stream.recovery.recover import Recovery

    os.lseek(source.fd, origin, os.SEEK_SET)
    try:
        return not Recovery(file_source(source)).run(len)
    except UdzError:
        return False
