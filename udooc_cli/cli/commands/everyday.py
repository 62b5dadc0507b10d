"""`udz compress`, `decompress`, `convert`, `cat` and `test`: five ways into one batch."""

from __future__ import annotations

from udooc_cli.cli import options
from udooc_cli.cli.flags.model import Command
from udooc_cli.cli.flags.table import flags_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.cli.flags.model import Chosen


def _command(name: str, action: str, text: str, *examples: str, **fixed: bool) -> Command:
    def run(paths: list[str], chosen: Chosen) -> int:
        from udooc_cli.cli.jobs.actions import run_action

        chosen.update(fixed)
        return run_action(paths, options.Options(action, **chosen))

    return Command(name, "[FILE]...", text, flags_of(name), run, examples=examples)


COMPRESS = _command(
    "compress",
    options.COMPRESS,
    """Compress each FILE to FILE.udz.

    No FILE, or -, means stdin to stdout. Sources are kept unless --rm is given.""",
    "udz compress book.txt",
    "udz compress -9 --rm -r archive/",
    "tail -f app.log | udz compress --flush-after 1 >> app.log.udz",
    interactive=True,
)
DECOMPRESS = _command(
    "decompress",
    options.DECOMPRESS,
    """Restore each FILE.udz to FILE.

    No FILE, or -, means stdin to stdout. Sources are kept unless --rm is given. Damage that can be
    repaired exactly is repaired, with a warning.""",
    "udz decompress book.txt.udz",
    "udz decompress -c --max-output 1G upload.udz | wc -l",
    interactive=True,
)
CONVERT = _command(
    "convert",
    options.CONVERT,
    """Rewrite gzip, bzip2, xz, lzma and zstd files as udz.

    FILE.gz becomes FILE.udz, and FILE.tgz becomes FILE.tar.udz. No FILE, or -, means stdin to
    stdout. A source is kept unless --rm is given, and is removed only after the new file has been
    read back whole. With -r, files of other formats are left alone, and a last line says how much
    space was saved.

    A .udz file that is named is compressed afresh, in place if -f is given. With --to,
    FILE.udz becomes FILE.gz, FILE.zst or FILE.xz, and -r takes only the .udz files.""",
    "udz convert app.log.1.gz",
    "udz convert -r --rm /var/log/app",
    "udz convert -f -9 app.log.udz",
    "udz convert --to gzip app.log.udz",
    interactive=True,
)
CAT = _command(
    "cat",
    options.DECOMPRESS,
    """Decode files, or a range of each, to stdout.

    No FILE, or -, means stdin. N is a size, such as 4096, 64K or 4MiB.

    TIME is a date, perhaps with a time and a zone, as in '2024-03-05 14:30+01:00'; or 14:30,
    'yesterday 14:30', '2h ago' or a stamp from the log. --until also takes a span, such as +5m.
    With a range, --header or --merge, files of any format are read, as with --any.""",
    "udz cat app.log.udz | less",
    "udz cat corpus.udz --offset 700M --length 4K",
    "udz cat --follow --lines -10: app.log.udz",
    "udz cat --any app.log.2.gz app.log.1.udz app.log",
    "udz cat --since '2024-03-05 14:30' --until '2024-03-05 15:00' app.log*",
    "udz cat --merge -H --since 14:30 --until +5m web.log.udz db.log.gz",
    stdout=True,
)
TEST = _command(
    "test",
    options.TEST,
    """Check files for damage.

    No FILE, or -, means stdin. It decodes everything and checks the parity too. The exit status is
    1 for any damage, and the line ends with a verdict: whether `udz repair` can mend the file
    exactly, or `udz recover` is needed.""",
    "udz test -r archive/",
    interactive=True,
)
