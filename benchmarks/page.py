"""Write the saved results to RESULTS.md, and the headlines to docs/performance.md and its chart.

A part's output is one section under the part's name, until `start_section` begins another. The page
has a pair of markers for each section that it shows, and only the text between them is replaced.
"""

import re
import sys
from pathlib import Path

from benchmarks import chart, results
from benchmarks.report import SECTION, TARGET
from benchmarks.results import Result

PAGE = Path("docs/performance.md")
CHART = "chart.svg"
RESULTS = Path("benchmarks/RESULTS.md")
_MARKED = re.compile(r"(<!-- bench: ([^>]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def sections(saved: list[Result]) -> dict[str, str]:
    """Tables of targets are left out."""
    found: dict[str, list[str]] = {}
    for result in saved:
        for section in f"{result.part}\n{result.output}".split(f"\n{SECTION}"):
            name, _, text = section.partition("\n")
            blocks = (block.strip() for block in text.split("\n\n"))
            if kept := [b for b in blocks if b and not b.startswith(f"| {TARGET} |")]:
                found.setdefault(name, []).extend(kept)
    return {name: "\n\n".join(blocks) for name, blocks in found.items()}


def scoreboard(saved: list[Result]) -> str:
    """Every part's targets in one table, after a table of the requirements that were not met."""
    rows = [
        f"| {result.part} {row}"
        for result in saved
        for block in map(str.strip, result.output.split("\n\n"))
        if block.startswith(f"| {TARGET} |")
        for row in block.splitlines()[2:]
    ]
    unmet = [row for row in rows if "**missed**" in row or "**not measured**" in row]
    heading = [f"| part | {TARGET} | measured | must | aim |", f"|{' --- |' * 5}"]
    tables = ("\n".join(heading + each) if each else "None." for each in (unmet, rows))
    return "## Missed or not measured\n\n{}\n\n## Every target\n\n{}".format(*tables)


def all_results(saved: list[Result]) -> str:
    introduction = (
        "# Results\n\n`make bench-docs` writes this page from a run of `make bench`. "
        "[README.md](README.md) says how to read it."
    )
    parts = [introduction, saved[0].machine.strip(), scoreboard(saved)]
    parts += (f"## {name[0].upper()}{name[1:]}\n\n{text}" for name, text in sections(saved).items())
    return "\n\n".join(parts) + "\n"


def fill(page: str, found: dict[str, str]) -> tuple[str, list[str]]:
    """The new page, and the sections that it keeps as they were for lack of results."""

    def replace(match: re.Match[str]) -> str:
        return f"{match[1]}\n{found[match[2]]}\n\n{match[3]}" if match[2] in found else match[0]

    missing = [match[2] for match in _MARKED.finditer(page) if match[2] not in found]
    return _MARKED.sub(replace, page), missing


def main() -> None:
    if not (saved := results.load()):
        sys.exit(f"{results.FOLDER}: no results; run `make bench` first")
    if trials := [result.part for result in saved if result.scale != 1]:
        sys.exit(f"{results.FOLDER}: measured on shrunken inputs: {', '.join(trials)}")
    RESULTS.write_text(all_results(saved), encoding="utf-8")
    found = sections(saved) | {"machine": saved[0].machine.strip()}
    if "chart" in found:
        PAGE.with_name(CHART).write_text(chart.draw(found["chart"]), encoding="utf-8")
        picture = f"![Size against speed, as in the table below]({CHART})"
        found["chart"] = f"{picture}\n\n{found['chart']}"
    page, missing = fill(PAGE.read_text(encoding="utf-8"), found)
    PAGE.write_text(page, encoding="utf-8")
    minutes = sum(result.seconds for result in saved) / 60
    print(
        f"{PAGE} and {RESULTS}: filled in from {len(saved)} parts, which took {minutes:.1f} minutes"
    )
    if missing:
        print(f"left as they were, for lack of results: {', '.join(missing)}")
    if elsewhere := [result.part for result in saved if result.machine != saved[0].machine]:
        print(f"measured on another machine, or with other versions: {', '.join(elsewhere)}")
    source = results.fingerprint()
    if stale := [result.part for result in saved if result.source != source]:
        print(f"measured before udz's source last changed: {', '.join(stale)}")


if __name__ == "__main__":
    main()
