"""An Atheris target for the parsers, range reads, recovery and repair. Only UdzError may come out.

An input is a byte of switches and then a file. The switches say which checksums are made valid
first, so that mutations reach the code behind them. They also say whether the file then gets a
parity record and a bad run, or a text-mode transfer: no mutation would make those by chance.
"""

import io
import sys
import warnings
from contextlib import suppress
from itertools import islice

import atheris

with atheris.instrument_imports(include=["udooc_cli"]):
    from udooc_cli.api.file import UdzFile
    from udooc_cli.api.memory import Decompressor, decompress
    from udooc_cli.api.searching import search
    from udooc_cli.archive.checking import is_intact, repair
    from udooc_cli.archive.sources import FileSource
    from udooc_cli.container.headers import END, HEADER_SIZE, MARKER, parse_header
    from udooc_cli.container.parity import (
        PARITY_HEADER_SIZE,
        PARITY_KIND,
        parity_record,
        parity_shape,
    )
    from udooc_cli.container.protection import SEAL_SIZE, protect, seal
    from udooc_cli.damage.recover import Recovery
    from udooc_cli.errors import UdzError
    from udooc_cli.kernels import _native
    from udooc_cli.kinds import columns, frames, phrases, salvage, stored, zstd  # noqa: F401
    from udooc_cli.threads.pool import Pool

MAX_OUTPUT = 1 << 20
FIELDS_SIZE = HEADER_SIZE - SEAL_SIZE
HEADERS, SECTIONS, PARITY, BAD_RUN, TEXT_MODE, OTHER_WAY = (1 << bit for bit in range(6))


def with_valid_sections(header, body):
    payload = body[header.metadata_size : header.parity_start]
    metadata = bytearray(body[: header.metadata_size])
    metadata[header.table_size : header.table_size + 4 * header.span_count] = _native.span_crcs(
        payload
    )
    parity, header.metadata_crc = protect(bytes(metadata), header.lanes, header.rows)
    return header.pack() + metadata + payload + parity + header.pack()[::-1]


def with_valid_checksums(file, *, sections):
    file, at = bytearray(file), 0
    while 0 <= (at := file.find(MARKER, at)) <= len(file) - HEADER_SIZE:
        if file.startswith(MARKER + bytes([PARITY_KIND]), at):
            sealed = seal(bytes(file[at : at + PARITY_HEADER_SIZE - SEAL_SIZE]))
            file[at : at + PARITY_HEADER_SIZE] = sealed
            at += PARITY_HEADER_SIZE
            continue
        record, header = seal(bytes(file[at : at + FIELDS_SIZE])), None
        with suppress(UdzError):
            header = parse_header(record)
        if header and at + header.record_size <= len(file):
            body = bytes(file[at + HEADER_SIZE : at + header.record_size - HEADER_SIZE])
            record = with_valid_sections(header, body) if sections else record + body + record[::-1]
        file[at : at + len(record)] = record
        at += len(record)
    return bytes(file)


def with_parity(file):
    """If it ends with an end record of version 2 or later, that then announces a parity record."""
    with suppress(UdzError):
        end = parse_header(file[-HEADER_SIZE:][::-1])
        if end and end.kind == END and end.version > 1 and end.record_size <= len(file):
            end.parameter = 1
            body = file[HEADER_SIZE - end.record_size : -HEADER_SIZE]
            file = file[: -end.record_size] + end.pack() + body + end.pack()[::-1]
    return file + parity_record(file, *parity_shape(len(file), 10, first=True)) if file else file


def prepared(switches, file):
    if switches & HEADERS:
        file = with_valid_checksums(file, sections=switches & SECTIONS)
    if switches & PARITY:
        file = with_parity(file)
    if switches & BAD_RUN:
        start, size = _native.crc32(file) % (len(file) + 1), len(file) // 16
        file = (file[:start] + bytes(size) + file[start + size :])[: len(file)]
    if switches & TEXT_MODE:
        file = file.replace(b"\n", b"\r\n")
    return file.replace(b"\r\n", b"\n") if switches & OTHER_WAY else file


def read_whole(file):
    return decompress(file, threads=1, max_output=MAX_OUTPUT)


def read_in_pieces(file):
    decompressor = Decompressor(threads=1)
    pieces = (file[at : at + 300] for at in range(0, len(file), 300))
    return b"".join(decompressor.decompress(p, MAX_OUTPUT) for p in pieces if not decompressor.eof)


def read_the_end(file):
    with UdzFile(io.BytesIO(file), threads=1) as reader:
        reader.seek(-100, io.SEEK_END)
        return reader.read(100)


def find_lines(file):
    """A search trusts a column block's flags, so only its failures are of interest."""
    return list(islice(search(io.BytesIO(file), b"bead", threads=1), 9))


def recover(file):
    pieces = []
    recovery = Recovery(FileSource(io.BytesIO(file)), MAX_OUTPUT)
    damage = recovery.run(pieces.append)
    assert sum(map(len, pieces)) == recovery.size
    return None if damage else b"".join(pieces)


def check_repair(file, whole, recovered):
    """An intact file stays as it is, and repair agrees with the readers and with recovery."""
    pieces, pool = [], Pool(1)
    try:
        closures = repair(FileSource(io.BytesIO(file)), pieces.append, pool)
    except UdzError:
        return
    repaired = b"".join(pieces)
    assert repaired == file or not is_intact(FileSource(io.BytesIO(file)), pool)
    data = result_of(read_whole, repaired)
    assert closures or data is None or {whole, recovered} <= {None, data}


def result_of(read, file):
    try:
        return read(file)
    except UdzError:
        return None


def test_one_input(data):
    file = prepared(data[0] if data else 0, data[1:])
    readers = (read_whole, read_in_pieces, read_the_end, recover)
    whole, first_stream, end, recovered = (result_of(read, file) for read in readers)
    if whole is not None:
        result_of(find_lines, file)
        assert first_stream is None or whole.startswith(first_stream)
        assert end in (None, whole[-100:])
        assert recovered in (None, whole)
    check_repair(file, whole, recovered)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
