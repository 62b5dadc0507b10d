"""Every way to read a file, against every state of a file and every kind of block.

Each way gives the bytes that it got and a verdict, and they must all agree. A kind joins by being
in the registry.
"""

import contextlib
import io
import json
import os
import threading
import warnings
from functools import cache, partial
from typing import NamedTuple

import pytest

import udooc_cli
from api.files import Pipe
from support.crafting import stored_block, stream_of
from support.damage import blocks_of, flipped, overwritten, payload_start, recover
from support.kinds import drafts_of, sample_of
from support.texts import BOOK, ROOT, noise
from udooc_cli.cli.main import _dispatch
from udooc_cli.container.versions import END, KIND_NAMES, VERSIONS
from udooc_cli.kinds.registry import KINDS

WHOLE, MENDED, TRUNCATED, DAMAGED, JUNK = "whole", "mended", "truncated", "damaged", "junk"
LATER = b"the next run\n"
SAMPLES = {KIND_NAMES[kind]: partial(sample_of, kind) for kind in KINDS}
STATES = [
    *("whole", "joined", "mended", "damaged", "junk after it", "continued"),
    *("cut in a block", "cut in its end", "cut in its parity", "cut in its parity and continued"),
]


def _version_1(parity):
    old = (ROOT / "tests" / "golden" / "intact" / "phrases-book.udz").read_bytes()
    drafts = [*drafts_of(old), *drafts_of(old), stored_block(BOOK[:3000], version=1)]
    return udooc_cli.decompress(old) * 2 + BOOK[:3000], stream_of(*drafts, version=1)


SAMPLES["version 1"] = _version_1


class Case(NamedTuple):
    file: bytes
    verdict: str
    text: bytes  # all that can be verified, up to the first gap of known size
    sure: int  # how much of that lies in whole blocks before the first fault
    original: bytes  # the text at the offsets that readers give it, with any such gap filled


def middle_of(block):
    """Of its payload, so that the table before it is sound."""
    return payload_start(block) + 2 * block.header.payload_size // 3


def verified_beginning(file, data, block):
    output, damage = recover(file)
    text = output[: damage[0].offset]
    assert data.startswith(text) and block.start <= len(text) < block.stop
    return text


@cache
def case_of(name, state):
    data, file = SAMPLES[name](5)
    bare = SAMPLES[name](0)[1]
    first, second, *_ = blocks_of(file)
    later = udooc_cli.compress(LATER)

    def case(file, verdict, text, sure=None):
        return Case(file, verdict, text, len(text) if sure is None else sure, text)

    if state == "damaged":
        file = overwritten(bare, middle_of(second), noise(40, 99))
        return Case(file, DAMAGED, verified_beginning(file, data, second), second.start, data)
    if state == "cut in a block":
        file = file[: middle_of(second)]
        return case(file, TRUNCATED, verified_beginning(file, data, second), second.start)
    if state == "continued":
        file = file[: middle_of(first)]
        return case(file + later, TRUNCATED, verified_beginning(file, data, first) + LATER, 0)
    return {
        "whole": case(file, WHOLE, data),
        "joined": case(file + later + bytes(3) + bare, WHOLE, data + LATER + data),
        "mended": case(flipped(file, 8 * middle_of(first)), MENDED, data),
        "junk after it": case(file + b"Connection closed.\n", JUNK, data),
        "cut in its end": case(bare[:-20], TRUNCATED, data),
        "cut in its parity": case(file[:-40], TRUNCATED, data),
        "cut in its parity and continued": case(
            file[:-40] + later, TRUNCATED, data + LATER, len(data)
        ),
    }[state]


@pytest.fixture(params=[(name, state) for name in SAMPLES for state in STATES], ids=", ".join)
def case(request, tmp_path, monkeypatch):
    """It lies in the current folder as f.udz."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "f.udz").write_bytes((found := case_of(*request.param)).file)
    return found


def test_every_kind_that_a_version_allows_has_a_class():
    assert {kind for each in VERSIONS.values() for kind in each.kinds} == {*KINDS, END}


def verdict_in(message):
    signs = {
        "truncated": TRUNCATED,
        "no end record": TRUNCATED,
        "junk": JUNK,
        "is damaged": DAMAGED,
        "damage in": MENDED,
        "read exactly": MENDED,
    }
    found = [verdict for sign, verdict in signs.items() if sign in message]
    return found[0] if found else message or WHOLE


# The library


def outcome(chunks):
    """The bytes that came before any error, and the verdict of that error or of a warning."""
    got, error = [], ""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", udooc_cli.DamageWarning)
        try:
            got.extend(chunks)
        except udooc_cli.UdzError as raised:
            error = str(raised)
            assert isinstance(raised, udooc_cli.TruncatedError) == ("truncated" in error)
    told = [str(each.message) for each in caught if each.category is udooc_cli.DamageWarning]
    return got, verdict_in(error or "".join(told))


def opened(source, read, mode="rb", **options):
    with udooc_cli.open(source, mode, **options) as file:
        while chunk := read(file):
            yield chunk if isinstance(chunk, bytes) else chunk.encode("latin-1")


def after_seeking(file):
    position = file.tell()
    file.seek(0)
    file.seek(position)
    return file.read1(50_000)


def through_fsspec():
    import fsspec

    import udooc_cli.fsspec  # noqa: F401

    with fsspec.open("f.udz", compression="infer") as file:
        yield from iter(partial(file.read1, 50_000), b"")


def test_files_of_the_library(case):
    ways = {
        "read1": opened("f.udz", lambda file: file.read1()),
        "a large read1": opened("f.udz", lambda file: file.read1(1 << 20)),
        "readline": opened("f.udz", lambda file: file.readline()),
        "text": opened(
            "f.udz", lambda file: file.readline(), "rt", encoding="latin-1", newline="\n"
        ),
        "seek": opened("f.udz", after_seeking),
        "a pipe": opened(Pipe(case.file), lambda file: file.read1()),
        "fsspec": through_fsspec(),
    }
    for way, chunks in ways.items():
        got, verdict = outcome(chunks)
        text = b"".join(got)
        assert verdict == case.verdict, way
        if case.verdict == DAMAGED:  # the library salvages nothing of a damaged block
            least = case.text[: case.sure].rpartition(b"\n")[0]
            assert case.text.startswith(text) and text.startswith(least), way
        elif case.verdict == JUNK and way in ("readline", "text"):  # its last line may go on
            assert case.text.startswith(text) and b"\n" not in case.text[len(text) :], way
        else:
            assert text == case.text, way


def through_dask():
    dask = pytest.importorskip("dask")
    from udooc_cli.dask import read_text

    with dask.config.set(scheduler="sync"):
        lines = read_text("f.udz", blocksize=200_000, encoding="latin-1", linedelimiter="\n")
        yield "".join(lines.compute()).encode("latin-1")


def test_calls_that_give_all_or_nothing(case):
    ways = {
        "decompress": map(udooc_cli.decompress, [case.file]),
        "read": opened("f.udz", lambda file: file.read()),
        "Dask": through_dask(),
    }
    for way, chunks in ways.items():
        got, verdict = outcome(chunks)
        assert verdict == case.verdict, way
        assert got == [case.text] or (not got and verdict not in (WHOLE, MENDED)), way


def stream_by_stream(file):
    while file := file.lstrip(b"\0"):
        decompressor = udooc_cli.Decompressor()
        if not file.startswith(b"\x89"):
            raise udooc_cli.FormatError("junk")
        rest = io.BytesIO(file)
        while not decompressor.eof and (portion := rest.read(100)):
            yield decompressor.decompress(portion)
        if not decompressor.eof:
            raise udooc_cli.TruncatedError("truncated")
        file = decompressor.unused_data + rest.read()


def test_a_decompressor(case):
    """It is never told that its input has ended, so it gives nothing of a half-written block."""
    got, verdict = outcome(stream_by_stream(case.file))
    text = b"".join(got)
    assert verdict == case.verdict and case.text.startswith(text)
    assert len(text) >= case.sure


def assert_are_its_lines(case, lines):
    """Each is an offset and a text. Only a line that a fault breaks may be left out."""
    assert all(case.original.startswith(text.removesuffix(b"\n"), at) for at, text in lines)
    found = {at for at, _ in lines}
    wanted, offset = set(), 0
    for line in io.BytesIO(case.text).readlines():
        wanted.add(offset)
        offset += len(line)
    assert len(wanted - found) <= (case.verdict not in (WHOLE, MENDED))


def test_search(case):
    for source in ("f.udz", Pipe(case.file)):
        lines, verdict = outcome(udooc_cli.search(source, b""))
        assert verdict == case.verdict
        assert_are_its_lines(case, [(line.offset, line.text) for line in lines])
    # A filter now passes over most of the text.
    assert outcome(udooc_cli.search("f.udz", b"Rarest7")) == ([], case.verdict)


# The commands. They run in this process, since there are over a thousand runs.


@contextlib.contextmanager
def on_stdin(data):
    def feed():
        with contextlib.suppress(BrokenPipeError), open(writing, "wb") as pipe:
            pipe.write(data)

    (reading, writing), saved = os.pipe(), os.dup(0)
    os.dup2(reading, 0)
    os.close(reading)
    (feeder := threading.Thread(target=feed)).start()
    try:
        yield
    finally:
        os.dup2(saved, 0)
        os.close(saved)
        feeder.join()


@pytest.fixture
def run(case, capfdbinary):
    def run(command):
        with on_stdin(case.file if command.endswith(" -") else b""):
            status = _dispatch(command.split())
        output, errors = capfdbinary.readouterr()
        return status, output, errors.decode()

    return run


@pytest.mark.parametrize("source", ["f.udz", "-"])
def test_commands(case, run, source):
    fails = case.verdict not in (WHOLE, MENDED)
    for command, expected in {
        "cat": case.text,
        "-dc": case.text,
        "cat --any": case.text,
        "cat --offset 5": case.text[5:],
        "cat --lines 2:": case.text.partition(b"\n")[2],
    }.items():
        status, output, message = run(f"{command} {source}")
        assert (status, verdict_in(message)) == (fails, case.verdict), command
        assert output == expected, command

    status, output, message = run(f"grep -ab ^ {source}")
    assert (status, verdict_in(message)) == (2 * fails, case.verdict)
    lines = (line.split(b":", 1) for line in io.BytesIO(output))
    assert_are_its_lines(case, [(int(offset), text) for offset, text in lines])

    status, _, message = run(f"test {source}")
    assert (status, verdict_in(message)) == (case.verdict != WHOLE, case.verdict)

    status, output, message = run(f"info --json {source}")
    (report,) = json.loads(output)["files"]
    assert (status, verdict_in(message)) == (fails, case.verdict)
    assert report["original_size"] == len(case.original)
    if case.verdict != DAMAGED or report["format_version"] > 1:  # which lists its newlines
        assert report["lines"] == len(io.BytesIO(case.original).readlines())

    status, output, message = run(f"-lq {source}")
    assert int(output.split()[1]) == len(case.original)
    if case.verdict not in (MENDED, DAMAGED):  # it reads no payload
        assert (status, verdict_in(message)) == (fails, case.verdict)


def test_repair_and_recover(case, run, tmp_path):
    status, _, _ = run("recover f.udz -o text")
    assert status == (0 if case.verdict in (WHOLE, MENDED) else 3)
    assert (tmp_path / "text").read_bytes().startswith(case.text[: case.sure])

    advice = run("test f.udz")[2]
    status, _, message = run("repair f.udz")
    assert status == (case.verdict in (DAMAGED, JUNK))
    assert ("`udz repair`" in advice) == (not status and case.verdict != WHOLE)
    assert ("truncated" in message) == (case.verdict == TRUNCATED)
    if not status:
        assert run("test f.udz")[0] == 0 and run("cat f.udz") == (0, case.text, "")
