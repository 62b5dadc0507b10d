"""Running `udz bench` over its inputs."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import asdict, dataclass, field
from functools import cache, partial

from udooc_cli.cli import display
from udooc_cli.cli.files.inputs import display_name
from udooc_cli.cli.files.outputs import STDOUT, identities, open_output
from udooc_cli.cli.messages import EXIT_FAILED, Failure, UsageError, printable, succeeds
from udooc_cli.cli.progress import ProgressBar
from udooc_cli.cli.reports import bench_view
from udooc_cli.cli.reports.reading import read_input
from udooc_cli.paper.bench.codecs import (
    Codec,
    default_names,
    expand_name,
    is_of_the_paper,
    make_codec,
)
from udooc_cli.paper.bench.damage import Survival, trials
from udooc_cli.paper.bench.heap import level_the_heap
from udooc_cli.paper.bench.plot import plot
from udooc_cli.paper.bench.speed import RoundTripError, SpeedRow, measure
from udooc_cli.paper.bench.verdict import verdict
from udooc_cli.paper.excerpt import Excerpt, read_excerpt
from udooc_cli.threads.pool import Pool, thread_count

BUILT_IN = "pydoc_data.topics"
# Three slices of a default block each, so that a sample compresses as the whole file would.
_read_sample = partial(read_excerpt, most=12 << 20, slices=3)
# When no codec is named the answer should come in seconds, and xz takes over one for this much.
# The paper's rows get less, since Huffman's coder is in Python.
_read_start = partial(read_excerpt, most=2 << 20, slices=1)
_PAPER_BYTES = 256 << 10
_YARDSTICK = "gzip-9"


@dataclass
class _Result:
    name: str
    excerpt: Excerpt
    rows: list[SpeedRow] = field(default_factory=list)
    survivals: list[Survival | None] = field(default_factory=list)


def run_bench(
    paths: list[str],
    words: list[str],
    threads: int,
    plot_path: str | None,
    *,
    damage: bool,
    force: bool,
    as_json: bool,
) -> int:
    codecs = _choose_codecs(words, threads, damage)
    if plot_path in ("", STDOUT):
        raise UsageError("--plot needs a file name")
    level_the_heap()
    is_quick = not (words or damage)
    sample = _read_start if is_quick else _read_sample
    inputs = identities(paths)
    results: list[_Result] = []

    def run(name: str, read: Callable[[], Excerpt]) -> None:
        # A peer's library answers no signal until it returns, so it runs on another thread.
        work = partial(_measure, name, read(), codecs, damage, is_quick)
        results.append(result := Pool(1, keep_caller_free=True).submit(work).result())
        if not as_json:
            title = f"{name} (Python's help, since no file was named)" if not paths else name
            print(end="\n" * (len(results) > 1))
            bench_view.show(title, result.excerpt, result.rows, result.survivals)

    readers: list[tuple[str, Callable[[], Excerpt]]] = [
        (display_name(path), partial(read_input, path, sample)) for path in paths
    ] or [(BUILT_IN, _topics)]
    with open_output(plot_path, inputs, force=force) if plot_path else nullcontext() as svg:
        done = [succeeds(partial(run, *each), each[0]) for each in readers]
        if svg and results:
            svg.write(plot([(printable(each.name), each.rows) for each in results]).encode())
            svg.commit()
    if as_json:
        display.print_json(_as_json(results))
    return 0 if all(done) else EXIT_FAILED


def _choose_codecs(words: list[str], threads: int, damage: bool) -> list[Codec]:
    try:
        names = [name for word in words for part in word.split(",") for name in expand_name(part)]
        names = names or default_names(damage=damage)
        return [make_codec(name, thread_count(threads)) for name in dict.fromkeys(names)]
    except ValueError as error:
        raise UsageError(str(error)) from None


def _topics() -> Excerpt:
    from pydoc_data.topics import topics

    data = "\n".join(topics.values()).encode()
    return Excerpt(data, len(data))


def _measure(
    name: str, excerpt: Excerpt, codecs: list[Codec], damage: bool, quick: bool
) -> _Result:
    result = _Result(name, excerpt)

    @cache
    def yardstick(size: int) -> SpeedRow:
        return measure(make_codec(_YARDSTICK), excerpt.data[:size], None)

    with ProgressBar(name, len(codecs), wanted=True, in_bytes=False) as bar:
        for done, codec in enumerate(codecs):
            bar.update(done, codec.name)
            data = excerpt.data[: _PAPER_BYTES if quick and is_of_the_paper(codec.name) else None]
            try:
                row = yardstick(len(data))
                result.rows.append(
                    row if codec.name == row.codec else measure(codec, data, row.size)
                )
            except RoundTripError as error:
                raise Failure(f"{name}: {error}") from None
            result.survivals.append(trials(codec, data) if damage else None)
    return result


def _present(**values: str | None) -> dict[str, str]:
    return {key: value for key, value in values.items() if value}


def _as_json(results: list[_Result]) -> dict[str, object]:
    files = [
        {
            "file": result.name,
            "input_bytes": result.excerpt.input_bytes,
            "measured_bytes": len(result.excerpt.data),
            "sampled": result.excerpt.sampled,
        }
        | _present(decoded_from=result.excerpt.decoded_from, verdict=verdict(result.rows))
        for result in results
    ]
    rows = [
        {
            "file": result.name,
            **asdict(row),
            "lines_surviving": shares and shares.median,
            "lines_surviving_worst": shares and shares.worst,
        }
        for result in results
        for row, shares in zip(result.rows, result.survivals, strict=True)
    ]
    return {"files": files, "rows": rows}
