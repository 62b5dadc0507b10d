"""`udz analyze`: the paper's rate table for a file, or the encoder's plan for it."""

from typing import Annotated

import typer

from udooc_cli.cli.commands import common
from udooc_cli.cli.messages import UsageError

DEFAULT_GROUPS = (1, 2, 3)
DEFAULT_UWS = ("00", "0000", "000000", "01", "001", "0001", "00001", "000001")


def analyze(
    file: common.File = "-",
    groups: Annotated[
        list[int] | None,
        common.shared_option("--group", "Group size, 1 to 8. Repeatable. Default: 1, 2, 3."),
    ] = None,
    uws: Annotated[
        list[str] | None,
        common.shared_option(
            "--uw", f"Unique word, 2 to 16 bits. Repeatable. Default: {', '.join(DEFAULT_UWS)}."
        ),
    ] = None,
    letters: Annotated[
        bool, typer.Option("--letters", help="Fold to the paper's 27 symbols: a to z and space.")
    ] = False,
    sliding: Annotated[
        bool, typer.Option("--sliding", help="Count groups at every position, as the paper did.")
    ] = False,
    lz: Annotated[bool, typer.Option("--lz", help="Add the LZ77 and LZ78 baselines.")] = False,
    plan: Annotated[
        bool, typer.Option("--plan", help="Instead, show how udz compress would read the file.")
    ] = False,
    as_json: common.Json = False,
) -> None:
    """Compare the paper's group sizes and unique words on a file.

    Prints, in bits per source symbol, the code's rate without and with the stored ranking, the
    entropy, Huffman's rate and the paper's three upper bounds, then the flags for the best choice.
    No FILE, or -, means stdin. A compressed file is decoded first. Input over 4 MiB is sampled.

    \b
    Examples:
      udz analyze book.txt
      udz analyze book.txt -g 3 -g 4 --uw 001 --uw 0001
      udz analyze alice29.txt --letters --sliding --lz   # the paper's table
      udz analyze app.log --plan   # why it compresses as it does
    """
    from udooc_cli.cli import display
    from udooc_cli.cli.reports import analyze_report, analyze_view, plan_report
    from udooc_cli.code import Code
    from udooc_cli.container.headers import MAX_GROUP

    if plan:
        if groups or uws or letters or sliding or lz:
            raise UsageError("--plan takes no other option but --json")
        (display.print_json if as_json else plan_report.show)(plan_report.build(file))
        return
    if not all(1 <= t <= MAX_GROUP for t in groups or ()):
        raise UsageError(f"--group: a group is 1 to {MAX_GROUP} bytes")
    try:
        codes = [Code(uw) for uw in dict.fromkeys(uws or DEFAULT_UWS)]
    except ValueError as error:
        raise UsageError(f"--uw: {error}") from None
    sizes = sorted(set(groups or DEFAULT_GROUPS))
    report = analyze_report.build(file, sizes, codes, letters=letters, sliding=sliding, lz=lz)
    if as_json:
        display.print_json(report)
    else:
        analyze_view.show(report)
