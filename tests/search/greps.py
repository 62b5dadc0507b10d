"""Running `udz grep` in this process, and GNU grep beside it."""

import os
import subprocess
import sys
import tempfile
from contextlib import redirect_stderr
from io import StringIO
from unittest import mock

from udooc_cli.cli.flags.parse import parse
from udooc_cli.cli.grep import options
from udooc_cli.cli.grep.command import COMMAND

LOCALES = ("C", "C.UTF-8")


def udz_grep(*arguments, locale="C"):
    """Its status, output and messages."""
    operands, chosen = parse(COMMAND, [*map(os.fsdecode, arguments)])
    sys.stdout.flush()
    saved = os.dup(1)
    is_utf8 = mock.patch.object(options, "locale_is_utf8", lambda: locale != "C")
    with tempfile.TemporaryFile() as output, redirect_stderr(StringIO()) as messages, is_utf8:
        os.dup2(output.fileno(), 1)
        try:
            status = COMMAND.run(operands, chosen)
        finally:
            os.dup2(saved, 1)
            os.close(saved)
        output.seek(0)
        return status, output.read(), messages.getvalue()


def real_grep(*arguments, locale="C", timeout=20):
    environment = {**os.environ, "LC_ALL": locale}
    command = ["grep", *arguments]
    done = subprocess.run(command, capture_output=True, env=environment, timeout=timeout)
    return done.returncode, done.stdout, done.stderr.decode(errors="replace")


def outcome(result):
    """What the two must agree on: of the messages, only that about binary data."""
    status, output, messages = result
    return status, output, messages.count("binary file matches")


def assert_like_grep(arguments, file, plain=None, locale="C"):
    """`plain` holds the text of `file`, if that is compressed."""
    expected = outcome(real_grep(*arguments, plain or file, locale=locale))
    assert outcome(udz_grep(*arguments, file, locale=locale)) == expected, (arguments, locale)
    return expected
