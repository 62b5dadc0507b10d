"""The answers of `udz code`, for people."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence

from udooc_cli.cli import display
from udooc_cli.cli.reports.code_report import NULL, Report

_WIDTH = 79
_LABEL_WIDTH = 16
_SHOWN_EQUIVALENTS = 12
_CLASS_MEMBERS_WIDTH = 40
_WIDEST_ALIGNED_RANK = 20


def show(report: Report) -> None:
    for number, key in enumerate(key for key in _SECTIONS if key in report):
        if number:
            print()
        _SECTIONS[key](report)


def _show_overview(report: Report) -> None:
    for label, text in _facts(report):
        indent = " " * _LABEL_WIDTH
        lines = textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent)
        print(label + lines[len(label) :].replace("~", " "))
    print("\nc(n) counts the codewords of n bits, s(n) the n-bit strings without the UW.\n")
    table = display.table("n", "c(n)", "s(n)", text_columns=0)
    for n, counts in enumerate(zip(report["counts"], report["avoiding_counts"], strict=True)):
        table.add_row(str(n), *map(str, counts))
    display.console().print(table)
    if report["codewords"]:
        print()
        _show_ranks([{"rank": r, "codeword": w} for r, w in enumerate(report["codewords"], 1)])


def _facts(report: Report) -> Iterator[tuple[str, str]]:
    lower, upper = report["growth_bounds"]
    powers = ["1", "z", *(f"z^{power}" for power in range(2, len(report["h"])))]
    earlier = [f"c(n-{back})" for back in range(1, len(report["h"]))]
    yield "unique word", report["uw"]
    yield "overlap vector", " ".join(map(str, report["overlap"]))
    yield "h(z)", _sum(report["h"], powers)
    yield "recurrence", f"c(n) = {_sum(report['recurrence'], earlier)} for~n~>~{len(report['uw'])}"
    yield "growth rate", f"{report['growth_rate']:.6f} (Theorem 3: {lower:.6f} to {upper:.6f})"
    yield "equivalent UWs", _some(report["equivalents"], _SHOWN_EQUIVALENTS)


def _sum(coefficients: Iterable[int], terms: Iterable[str]) -> str:
    """A linear combination, with ~ for the spaces at which a line must not break."""
    signed = (
        f"{'-' if factor < 0 else '+'}~{abs(factor) if abs(factor) > 1 else ''}{term}"
        for factor, term in zip(coefficients, terms, strict=True)
        if factor
    )
    return " ".join(signed).removeprefix("+~")


def _some(uws: Sequence[str], most: int) -> str:
    return " ".join(uws[:most]) + (f" and {len(uws) - most:,} more" if len(uws) > most else "")


def _show_ranks(pairs: Sequence[Report]) -> None:
    # Not a rich table: folding a long rank or codeword would spoil it for copying.
    ranks = ["rank", *(str(pair["rank"]) for pair in pairs)]
    codewords = ["codeword", *(pair["codeword"] or NULL for pair in pairs)]
    width = min(max(map(len, ranks)), _WIDEST_ALIGNED_RANK)
    for rank, codeword in zip(ranks, codewords, strict=True):
        print(f"{rank:>{width}}  {codeword}")


def _show_classes(summary: Report) -> None:
    print(f"UWs of {summary['length']} bits have {summary['overlap_vectors']} overlap vectors.")
    if summary["exact"] == summary["asymptotic"]:
        _show_class_table("exact classes, which are also the asymptotic classes", summary["exact"])
    else:
        _show_class_table("exact classes", summary["exact"])
        _show_class_table("asymptotic classes", summary["asymptotic"])


def _show_class_table(title: str, classes: Sequence[Report]) -> None:
    print(f"{len(classes)} {title}:\n")
    table = display.table("overlap", "UWs", "size", "growth rate", text_columns=2)
    for entry in classes:
        uws, most = entry["uws"], _CLASS_MEMBERS_WIDTH // (len(entry["overlap"]) + 1)
        members = " ".join(uws if len(uws) <= most else [*uws[: most - 1], "..."])
        overlap = "".join(map(str, entry["overlap"]))
        table.add_row(overlap, members, f"{len(uws):,}", f"{entry['growth_rate']:.10f}")
    display.console().print(table)


_SECTIONS: dict[str, Callable[[Report], None]] = {
    "uw": _show_overview,
    "encoded": lambda report: _show_ranks(report["encoded"]),
    "decoded": lambda report: _show_ranks(report["decoded"]),
    "split": lambda report: _show_ranks(report["split"]),
    "digraph": lambda report: print(report["digraph"], end=""),
    "tree": lambda report: print(report["tree"], end=""),
    "classes": lambda report: _show_classes(report["classes"]),
}
