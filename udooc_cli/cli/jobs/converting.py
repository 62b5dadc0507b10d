"""`udz convert`: compressing, with a compressed file's text for the input.

It takes off one layer of compression, so the output decodes to exactly what the source did. The
output is a udz file, unless --to names another format.
"""

from __future__ import annotations

from udooc_cli.archive.reader import Reader
from udooc_cli.cli.files import names
from udooc_cli.cli.files.inputs import Input
from udooc_cli.cli.files.outputs import FileOutput, Output, identities, identity, open_output
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.jobs.coding import Coding
from udooc_cli.cli.messages import Failure, UsageError
from udooc_cli.cli.options import Options
from udooc_cli.cli.progress import ProgressBar
from udooc_cli.cli.sizes import format_size
from udooc_cli.container.foreign import CONVERTIBLE
from udooc_cli.encoder.settings import Settings
from udooc_cli.errors import UdzError
from udooc_cli.foreign.detection import PLAIN, SUFFIXES, UDZ, format_of, original_time, suffix_of
from udooc_cli.foreign.packing import WRITTEN_SUFFIXES, packed
from udooc_cli.foreign.reader import Decoded
from udooc_cli.foreign.streams import PIECE_SIZE, all_streams
from udooc_cli.kernels import _native


class Converting(Coding):
    def __init__(self, paths: list[str], options: Options) -> None:
        super().__init__(paths, options)
        if options.to_format:
            _refuse_flags_of_udz(options)
        self._totals = _Totals()
        self._suffix = WRITTEN_SUFFIXES[options.to_format] if options.to_format else options.suffix
        self._rivals = names.Rivals(
            paths, self._name_for, self.wants if options.recursive else None
        )

    def wants(self, path: str) -> bool:
        """By its name: many a program keeps gzip data under a suffix of its own, and needs it."""
        if self.options.to_format:
            return names.without_suffix(path, self.options.suffix) is not None
        suffix = suffix_of(path)
        return suffix is not None and SUFFIXES[suffix][0] in CONVERTIBLE

    def finish(self) -> bool:
        finished = super().finish()
        options = self.options
        if options.recursive or (options.is_chatty and self._totals.files > 1):
            options.warn(self._totals.describe())
        return finished

    def _accepts(self, source: Input, walking: bool) -> bool:
        self._intake = transfer.intake_of(source)
        self._format = name = format_of(self._intake)
        self._older_time_ns = _older_time_ns(source, self._intake.ahead)
        if name in CONVERTIBLE or (name == UDZ and (self.options.to_format or not walking)):
            return True
        what = "is not compressed" if name == PLAIN else f"is in the {name} format"
        if walking:
            self.options.warn(f"{source.name}: {what}, so it was skipped")
            return False
        advice = {PLAIN: "`udz compress` is for that", "zip": "`udz cat --any` reads a lone member"}
        if self.options.to_format:
            advice[PLAIN] = f"{self.options.to_format} itself is for that"
        cause = advice.get(name, f"convert takes {', '.join(CONVERTIBLE)} and udz")
        raise Failure(f"{source.name}: {what}; {cause}")

    def _derived_name(self, source: Input) -> str:
        if (name := self._name_for(source.path)) == source.path:
            return name
        self._rivals.refuse(source, name)
        return self._unless_just_made(source, name)

    def _name_for(self, path: str) -> str:
        new = self._suffix
        if path.lower().endswith(new.lower()) and names.without_suffix(path, new):
            return path
        if self.options.to_format and (stem := names.without_suffix(path, self.options.suffix)):
            return stem + new
        if (old := suffix_of(path)) and (stem := names.without_suffix(path, old)):
            path = stem + SUFFIXES[old][1]
        return path + new

    def _is_done(self, source: Input, target: str) -> bool:
        self._totals.earlier += (is_done := names.is_done(source, target, self._older_time_ns))
        return is_done

    def _open_output(self, source: Input, target: str, derives: bool) -> Output:
        self._is_in_place = derives and target == source.path
        if not self._is_in_place:
            return super()._open_output(source, target, derives)
        if not self.options.force:
            raise Failure(f"{source.name}: -f rewrites it in place, and -o names another output")
        return open_output(target, (), force=True, derived=True, sync=self.options.sync)

    def _transfer(self, source: Input, output: Output, progress: transfer.Progress) -> None:
        options, intake = self.options, self._intake
        decoded = Decoded(intake, self._format, options.pool, options.repair_warner(source.name))
        self._text = text = _Fingerprint()

        def read(size: int, patience: float | None) -> bytes | None:
            data = decoded.read_within(size, patience)
            if decoded.fault:
                raise decoded.fault
            text.add(data or b"")
            return data

        if options.to_format:
            texts = filter(None, iter(lambda: read(PIECE_SIZE, None), b""))
            time_ns = (self._older_time_ns or source.status.st_mtime_ns) * source.is_named_file
            for data in packed(texts, options.to_format, options.settings.level, time_ns // 10**9):
                output.write(data)
                progress(intake.position)
        else:
            transfer.compress(
                source, output.write, options, lambda _coded: progress(intake.position), read=read
            )
        source.bytes_read = source.size or source.bytes_read

    def _deliver(self, source: Input, output: Output) -> None:
        if isinstance(output, FileOutput):
            output.mtime_ns = self._older_time_ns
            if self._is_in_place or self.options.remove:
                self._read_back(source, output)
        if self._is_in_place:
            self._replace(source, output)
            return
        super()._deliver(source, output)
        if isinstance(output, FileOutput) and not self.options.remove:
            self._made |= identities([output.name])

    def _read_back(self, source: Input, output: FileOutput) -> None:
        """The source is about to go, so the new file must first be seen to hold its text."""
        options, found, repairs = self.options, _Fingerprint(), list[str]()
        with (
            Input(output.temporary) as written,
            ProgressBar(f"checking {output.name}", written.size, wanted=options.interactive) as bar,
        ):
            try:
                if options.to_format:
                    for text in all_streams(
                        intake := transfer.intake_of(written), options.to_format
                    ):
                        found.add(text or b"")
                        bar.update(intake.position)
                else:
                    stored = transfer.file_source(written)
                    reader = Reader(stored, options.pool, repairs.append, check_parity=True)
                    for data in transfer.data_of(reader, written):
                        found.add(data)
                        bar.update(reader.delivered_position)
            except UdzError as error:
                repairs.append(str(error))
        if repairs or found.value != self._text.value:
            raise Failure(f"{source.name}: the new file did not read back whole, so this was kept")

    def _replace(self, source: Input, output: Output) -> None:
        if source.has_changed():
            raise Failure(f"{source.name}: changed while being read, so it was left as it is")
        output.commit(source.status, attributes_of=source.fd, durable=True)
        output.abandon()
        if source.status.st_nlink > 1:
            self.options.warn(f"{source.name}: warning: its other hard links keep the old file")
        else:
            self._inputs.discard(identity(source.status))
        self._inputs |= identities([output.name])
        self._totals.freed += 1
        self._report(source, output)

    def _after_removal(self, source: Input, output: FileOutput) -> None:
        self._totals.freed += 1
        super()._after_removal(source, output)

    def _report(self, source: Input, output: Output, remark: str = "") -> None:
        self._totals.add(source.bytes_read, output.bytes_written)
        super()._report(source, output, remark)


def _refuse_flags_of_udz(options: Options) -> None:
    """Of the settings, only the level means anything to another format."""
    usual = vars(Settings(options.settings.level))
    given = [name for name, value in vars(options.settings).items() if value != usual[name]]
    if given := given + ["flush_after"] * (options.flush_after is not None):
        flag = "--" + given[0].replace("_", "-")
        raise UsageError(f"{flag} is only for udz files, and cannot be used with --to")


def _older_time_ns(source: Input, start: bytes) -> int | None:
    """The time of the source's text, if that is not the time of the file."""
    time = original_time(start, source.status.st_mtime)
    return None if time == source.status.st_mtime else int(time) * 10**9


class _Fingerprint:
    """The size and CRC-32 of some text."""

    def __init__(self) -> None:
        self.value = 0, 0

    def add(self, data: bytes) -> None:
        size, crc = self.value
        self.value = size + len(data), _native.crc32(data, crc)


class _Totals:
    def __init__(self) -> None:
        self.files = self.old_size = self.new_size = 0
        self.freed = 0  # the files whose sources are gone
        self.earlier = 0  # the files that an earlier run converted

    def add(self, old_size: int, new_size: int) -> None:
        self.files += 1
        self.old_size, self.new_size = self.old_size + old_size, self.new_size + new_size

    def describe(self) -> str:
        old, new = self.old_size, self.new_size
        line = f"converted {self.files:,} {'file' if self.files == 1 else 'files'}"
        if not self.files:
            line += ", so no space was saved"
        elif new > old:
            line += f", {format_size(old)} -> {format_size(new)}: "
            line += f"no space saved, but {format_size(new - old)} more used"
        else:
            line += f", {format_size(old)} -> {format_size(new)}: "
            line += f"{format_size(old - new)} ({1 - new / old:.0%}) saved"
        if self.freed < self.files:
            line += " once the sources are removed"
        if self.earlier:
            line += f"; skipped {self.earlier:,} converted before, which -f converts again"
        return line
