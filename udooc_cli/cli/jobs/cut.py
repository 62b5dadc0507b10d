"""Cutting each file of a batch to stdout."""

from __future__ import annotations

from udooc_cli.cli.files.outputs import STDOUT, identities, open_output
from udooc_cli.cli.jobs.batch import Task, run_batch
from udooc_cli.cli.jobs.transfer import intake_of
from udooc_cli.cli.options import DECOMPRESS, Options, time_range_of
from udooc_cli.query.reading.reader import Reading
from udooc_cli.query.tables.cutting import Cutting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.cli.flags.model import Chosen


def run_cut(paths: list[str], chosen: Chosen) -> int:
    """Returns the exit status."""

    def given(*keys: str) -> Chosen:
        return {key: chosen[key] for key in keys if key in chosen}

    times = time_range_of(chosen)
    cutting = Cutting(times=times, **given("fields", "delimiter", "quote", "header"))
    options = Options(DECOMPRESS, any_format=True, **given("threads", "recursive", "quiet"))
    status = run_batch(paths, options, lambda _paths, _options: _CutTask(options, cutting))
    if times and (remark := times.coverage.remark()):
        options.warn(remark)
    return status


class _CutTask(Task):
    def __init__(self, options: Options, cutting: Cutting) -> None:
        super().__init__(options)
        self._cutting = cutting

    def do(self, path: str, *, walking: bool) -> None:
        options = self.options
        with (
            self.open_compressed(path) as source,
            open_output(STDOUT, identities([path]), force=False) as output,
        ):
            reading = Reading(
                options.pool,
                options.repair_warner(source.name),
                lambda message: options.warn(f"{source.name}: warning: {message}"),
            )
            for text in self._cutting.output(intake_of(source), reading):
                output.write(text)
