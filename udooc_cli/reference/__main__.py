"""The decoder as a command."""

import argparse
import os
import sys
from pathlib import Path

from . import Invalid, decode_blocks


def write_data(name: str) -> None:
    file = sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
    for block in decode_blocks(file):
        sys.stdout.buffer.write(block)
        sys.stdout.buffer.flush()


def main() -> int:
    parser = argparse.ArgumentParser(
        prog=f"python -m {__package__}",
        description="Write the data of intact .udz files to standard output, using no C from udz.",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="a .udz file, or - for stdin")
    for name in parser.parse_args().files:
        try:
            write_data(name)
        except Invalid as error:
            print(f"{name}: {error}", file=sys.stderr)
            return 1
        except OSError as error:
            if not isinstance(error, BrokenPipeError):
                print(f"{name}: {error.strerror}", file=sys.stderr)
            # Python would try to write the rest again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
