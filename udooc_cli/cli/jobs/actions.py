"""Choosing the task for an everyday command or the filter."""

from __future__ import annotations

from udooc_cli.cli.jobs.batch import Task, run_batch
from udooc_cli.cli.options import CONVERT, LIST, TEST, Options


def run_action(paths: list[str], options: Options) -> int:
    """Do to each path what `options` says. Returns the exit status."""
    return run_batch(paths, options, _task_for)


def _task_for(paths: list[str], options: Options) -> Task:
    """Only the task that is needed is loaded, to keep start-up short."""
    if options.action == TEST:
        from udooc_cli.cli.jobs.verify import Testing

        return Testing(options)
    if options.action == LIST:
        from udooc_cli.cli.jobs.listing import Listing

        return Listing(options)
    if options.action == CONVERT:
        from udooc_cli.cli.jobs.converting import Converting

        return Converting(paths, options)
    if options.times or options.header:
        from udooc_cli.cli.jobs.excerpting import Excerpting, Merging

        if options.times and options.merge:
            return Merging(paths, options, options.times)
        return Excerpting(paths, options)
    from udooc_cli.cli.jobs.coding import Coding

    return Coding(paths, options)
