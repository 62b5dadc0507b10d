"""`udz code`: the code of a unique word."""

from typing import Annotated

import typer

from udooc_cli.cli.commands import common
from udooc_cli.cli.messages import UsageError

DEFAULT_COUNT = 16
DEFAULT_DEPTH = 4


def code(
    uw: Annotated[str | None, typer.Argument(metavar="UW", hidden=True)] = None,
    count: Annotated[
        int | None,
        common.number_option(
            "--count -n", "N", f"List the first N codewords, up to 10000. Default: {DEFAULT_COUNT}."
        ),
    ] = None,
    encode: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RANK", help="Print the codeword of a rank of up to 4000 digits. Repeatable."
        ),
    ] = None,
    decode: Annotated[
        list[str] | None,
        typer.Option(metavar="BITS", help="Print the rank of a codeword, or of null. Repeatable."),
    ] = None,
    split: Annotated[
        str | None,
        typer.Option(metavar="BITS", help="Split a stream that starts and ends with the UW."),
    ] = None,
    digraph: Annotated[
        bool, typer.Option("--digraph", help="Print the digraph as Graphviz text.")
    ] = False,
    tree: Annotated[
        bool, typer.Option("--tree", help="Print the code tree as Graphviz text.")
    ] = False,
    depth: Annotated[
        int | None,
        common.number_option(
            "--depth", "N", f"Levels of --tree, up to 16. Default: {DEFAULT_DEPTH}."
        ),
    ] = None,
    classes: Annotated[
        int | None,
        common.number_option(
            "--classes", "L", "List the classes of equivalent L-bit UWs. Needs no UW."
        ),
    ] = None,
    as_json: common.Json = False,
) -> None:
    """Explore the code of a unique word (UW) of 2 to 16 bits.

    Prints the first codewords, the counts c(n) and s(n), the overlap vector, h(z), the recurrence,
    the growth rate and the equivalent UWs. Ranks start at 1, with the null codeword.

    \b
    Examples:
      udz code 0001
      udz code 010 --encode 11 --decode 1111
      udz code 00 --split 00100110010100111100
      udz code 010 --tree --depth 5 | dot -Tsvg > tree.svg
      udz code --classes 4
    """
    from udooc_cli.cli import display
    from udooc_cli.cli.reports import code_report, code_view

    asks_of_uw = [bool(encode), bool(decode), split is not None, digraph, tree, count is not None]
    asks = sum(asks_of_uw) + (classes is not None)
    if uw is None and (any(asks_of_uw) or classes is None):
        raise UsageError("name a unique word, as in: udz code 0001")
    if depth is not None and not tree:
        raise UsageError("--depth needs --tree")
    if (digraph or tree) and asks > 1 and not as_json:
        raise UsageError("Graphviz text must be the only output: ask for it alone, or add --json")

    answers: code_report.Report = {} if classes is None else code_report.classes(classes)
    overview: code_report.Report = {}
    if uw is not None:
        chosen = code_report.parse_uw(uw)
        answers |= code_report.conversions(chosen, encode, decode, split)
        answers |= code_report.graphs(
            chosen, digraph, tree, DEFAULT_DEPTH if depth is None else depth
        )
        if as_json or count is not None or not asks:
            overview = code_report.overview(chosen, DEFAULT_COUNT if count is None else count)
    (display.print_json if as_json else code_view.show)(overview | answers)
