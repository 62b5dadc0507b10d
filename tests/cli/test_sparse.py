"""Holes in restored files."""

import os
import random

import pytest

import udooc_cli
from cli.harness import succeeded
from udooc_cli.cli.files.outputs import open_output

DATA = b"start" + bytes(3 << 20) + b"middle" + bytes(2 << 20)


@pytest.fixture
def image(tmp_path):
    (probe := tmp_path / "probe").touch()
    os.truncate(probe, 1 << 20)
    if probe.stat().st_blocks:
        pytest.skip("this file system has no holes")
    (tmp_path / "image.udz").write_bytes(udooc_cli.compress(DATA, 1, block_size=1_000_000))
    return tmp_path / "image"


def allocated(path):
    return path.stat().st_blocks * 512


def test_holes_are_restored(udz, image):
    succeeded(udz("-d", "image.udz"))
    assert image.read_bytes() == DATA
    assert allocated(image) < 200_000


def test_no_sparse_writes_the_zeros(udz, image, hook):
    hook("count_writes")
    assert sum(map(int, udz("-d", "--no-sparse", "image.udz").stderr.split())) == len(DATA)
    assert image.read_bytes() == DATA


@pytest.mark.parametrize(("mode", "before"), [("wb", b""), ("ab", b"old" * 9999), ("r+b", b"")])
def test_stdout_gets_holes_only_where_they_read_as_zeros(udz, image, mode, before):
    image.write_bytes(b"old" * 9999)
    with image.open(mode) as sink:
        succeeded(udz("cat", "image.udz", "image.udz", stdout=sink))
    assert image.read_bytes() == before + DATA * 2
    assert mode != "wb" or allocated(image) < 400_000


def test_a_file_system_that_refuses_holes_gets_zeros(udz, image, hook):
    hook("fail", "ftruncate", "EPERM")
    succeeded(udz("-d", "image.udz"))
    assert image.read_bytes() == DATA


def test_any_mix_of_zeros_and_data_comes_back(tmp_path):
    chance = random.Random(12)
    sizes = [0, 1, 4095, 4096, 4097, 9000]
    writes = [
        b"".join(chance.choice([b"\0", b"\0", b"x"]) * chance.choice(sizes) for _ in range(3))
        for _ in range(300)
    ]
    with open_output(str(tmp_path / "out"), (), force=False) as output:
        output.allow_holes()
        for data in writes:
            output.write(data)
        output.commit()
    assert (tmp_path / "out").read_bytes() == b"".join(writes)
