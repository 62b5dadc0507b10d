"""Importing, forking, exiting, and sharing objects between threads."""

import io
from concurrent.futures import ThreadPoolExecutor

import pytest

import udooc_cli
from api.files import PACKED, TEXT, opened
from support import records
from support.texts import noise, prose
from udooc_cli import Compressor, compress, decompress


@pytest.fixture(autouse=True)
def sample(tmp_path, path):
    (tmp_path / "data").write_bytes(TEXT)
    path.write_bytes(PACKED)


def test_importing_loads_no_command_line_and_starts_no_thread(python):
    program = """
        import _thread, sys, threading
        _thread.start_new_thread = threading.Thread.start = None
        from udooc_cli import *
        print(*{"typer", "rich", "numpy", "dask", "fsspec"} & sys.modules.keys())
    """
    assert python(program) == "\n"


def test_names_are_listed_before_they_are_loaded(python):
    program = """
        import udooc_cli
        print(set(udooc_cli.__all__) - set(dir(udooc_cli)), hasattr(udooc_cli, "Pool"))
    """
    assert python(program) == "set() False\n"


def test_a_child_finishes_the_blocks_that_its_parents_workers_held(python):
    python("""
        import os, threading, udooc_cli
        from udooc_cli.encoder import writer

        data, parent = open("data", "rb").read(), os.getpid()
        encode, forked = writer.encode_blocks, threading.Event()

        def held_until_the_fork(*job):
            if os.getpid() == parent:
                forked.wait()
            return encode(*job)

        writer.encode_blocks = held_until_the_fork
        compressor = udooc_cli.Compressor(threads=2, block_size=300_000)
        packed = compressor.compress(data[:600_000])
        child = os.fork()
        forked.set()
        packed += compressor.compress(data[600_000:]) + compressor.flush()
        assert packed == udooc_cli.compress(data, threads=1, block_size=300_000)
        assert udooc_cli.decompress(packed, threads=2) == data
        assert not child or os.wait()[1] == 0
    """)


def test_children_read_one_inherited_file_side_by_side(python):
    python("""
        import os, random, udooc_cli

        data, file = open("data", "rb").read(), udooc_cli.open("data.udz", threads=2)
        file.read(10)
        children = [os.fork() for _ in range(2)]
        assert file.read() == data[10:]
        for offset in random.Random(str(children)).sample(range(len(data)), 200):
            file.seek(offset)
            assert file.read(100) == data[offset : offset + 100]
        assert not children[1] or os.waitpid(children[1], 0)[1] == 0
        assert not all(children) or os.waitpid(children[0], 0)[1] == 0
    """)


KINDS = {"prose": lambda: TEXT, "log": lambda: records.log(5000), "noise": lambda: noise(400_000)}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("block_size", [None, 300_000])
def test_a_file_left_open_is_finished_at_exit(python, path, block_size, kind):
    path.unlink()
    path.with_name("data").write_bytes(data := KINDS[kind]())
    python(f"""
        import udooc_cli
        file = udooc_cli.open("data.udz", "w", threads=2, block_size={block_size})
        file.write(open("data", "rb").read())
    """)
    assert decompress(path.read_bytes()) == data


@pytest.mark.parametrize("options", ["", "level=9", "group=2", "uw='01'", "parity=10"])
def test_writing_and_closing_import_nothing(python, tmp_path, options):
    (tmp_path / "data").write_bytes(b"".join(make()[:100_000] for make in KINDS.values()))
    program = f"""
        import sys, udooc_cli
        file = udooc_cli.open("data.udz", "w", block_size=100_000, {options})
        data, before = open("data", "rb").read(), set(sys.modules)
        file.write(data)
        file.close()
        print(*sys.modules.keys() - before)
    """
    assert python(program) == "\n"


def in_threads(work, items):
    with ThreadPoolExecutor(4) as pool:
        return list(pool.map(work, items))


def test_threads_with_their_own_data():
    texts = [prose(100_000)[start:] for start in range(8)]
    assert in_threads(lambda text: decompress(compress(text, threads=2)), texts) == texts


RECORDS = [b"%03d " % number * 2000 + b"\n" for number in range(200)]


def test_threads_write_whole_records_to_one_file():
    out = io.BytesIO()
    with udooc_cli.open(out, "w", block_size=35_000, threads=2) as file:
        in_threads(file.write, RECORDS)
    assert sorted(decompress(out.getvalue()).splitlines(keepends=True)) == RECORDS


def test_threads_share_a_compressor():
    compressor = Compressor(block_size=35_000, threads=2)
    output = in_threads(compressor.compress, [RECORDS[0]] * 200)
    expected = compress(RECORDS[0] * 200, block_size=35_000)
    pieces = sorted(filter(None, output), key=expected.index)
    assert b"".join(pieces) + compressor.flush() == expected


def test_threads_read_whole_records_from_one_file():
    with opened(compress(b"".join(RECORDS), block_size=35_000)) as file:
        assert sorted(in_threads(file.read, map(len, RECORDS))) == RECORDS
