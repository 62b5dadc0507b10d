"""An Atheris target for the parsers, range reads and recovery. Only UdzError may come out.

An input is a byte of switches and then a file. The switches say which checksums are made valid
first, so that mutations reach the code behind them.
"""

import io
import sys
import warnings
from contextlib import suppress

import atheris

# Its arithmetic has few branches, and instrumented it would take most of the time.
ARITHMETIC = "udooc_cli.container.reed_solomon"

with atheris.instrument_imports(include=["udooc_cli"], exclude=[ARITHMETIC]):
    from udooc_cli.api.file import UdzFile
    from udooc_cli.api.memory import Decompressor, decompress
    from udooc_cli.container import span_repair  # noqa: F401
    from udooc_cli.container.headers import HEADER_SIZE, MARKER, parse_header
    from udooc_cli.container.protection import SEAL_SIZE, protect, seal
    from udooc_cli.errors import UdzError
    from udooc_cli.kernels import _native
    from udooc_cli.stream.recovery.recover import Recovery
    from udooc_cli.stream.sources import FileSource

MAX_OUTPUT = 1 << 20
FIELDS_SIZE = HEADER_SIZE - SEAL_SIZE


def with_valid_sections(header, body):
    payload = body[header.metadata_size : header.parity_start]
    metadata = bytearray(body[: header.metadata_size])
    metadata[header.table_size : header.table_size + 4 * header.span_count] = _native.span_crcs(
        payload
    )
    parity, header.metadata_crc = protect(bytes(metadata), header.lanes)
    return header.pack() + metadata + payload + parity + header.pack()[::-1]


def with_valid_checksums(file, *, sections):
    file, at = bytearray(file), 0
    while 0 <= (at := file.find(MARKER, at)) <= len(file) - HEADER_SIZE:
        record, header = seal(bytes(file[at : at + FIELDS_SIZE])), None
        with suppress(UdzError):
            header = parse_header(record)
        if header and at + header.record_size <= len(file):
            body = bytes(file[at + HEADER_SIZE : at + header.record_size - HEADER_SIZE])
            record = with_valid_sections(header, body) if sections else record + body + record[::-1]
        file[at : at + len(record)] = record
        at += len(record)
    return bytes(file)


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


def recover(file):
    pieces = []
    recovery = Recovery(FileSource(io.BytesIO(file)), MAX_OUTPUT)
    damage = recovery.run(pieces.append)
    assert sum(map(len, pieces)) == recovery.size
    return None if damage else b"".join(pieces)


def result_of(read, file):
    try:
        return read(file)
    except UdzError:
        return None


def test_one_input(data):
    switches = data[0] if data else 0
    file = with_valid_checksums(data[1:], sections=switches & 2) if switches & 1 else data[1:]
    readers = (read_whole, read_in_pieces, read_the_end, recover)
    whole, first_stream, end, recovered = (result_of(read, file) for read in readers)
    if whole is not None:
        assert first_stream is None or whole.startswith(first_stream)
        assert end in (None, whole[-100:])
        assert recovered in (None, whole)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
