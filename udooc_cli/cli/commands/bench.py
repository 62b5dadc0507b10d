"""`udz bench`."""

from typing import Annotated

from typer import Option

from udooc_cli.cli.commands import common


def bench(
    files: common.Files = None,
    codecs: Annotated[
        list[str] | None,
        Option("--codec", metavar="NAME", help="Such as udz-9, udz-g3, gzip or xz-6. Repeatable."),
    ] = None,
    threads: Annotated[
        int, common.shared_option("--threads", "Threads for udz; 0 means all cores.")
    ] = 1,
    damage: Annotated[
        bool, Option("--damage", help="Also measure how many lines survive faults.")
    ] = False,
    plot: Annotated[
        str | None, Option("--plot", metavar="OUT.svg", help="Draw size against speed.")
    ] = None,
    force: Annotated[bool, Option("-f", "--force", help="Overwrite the plot.")] = False,
    as_json: common.Json = False,
) -> int:
    """Compare udz with gzip and others on your files.

    Every size is of real output and every round trip is verified. A compressed file is decoded
    first. It measures the first 2 MiB, or up to 12 MiB with --codec, and ends with a verdict.
    With no FILE it measures English from Python's own help; - means stdin.

    \b
    Examples:
      udz bench book.txt
      udz bench app.log --codec udz,gzip-6 --plot speed.svg
      udz bench book.txt --damage
    """
    from udooc_cli.cli.reports.bench_report import run_bench

    return run_bench(
        files or [], codecs or [], threads, plot, damage=damage, force=force, as_json=as_json
    )
