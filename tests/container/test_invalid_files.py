"""Files whose checksums hold but whose contents break a rule."""

import io
import resource

import pytest

import udooc_cli
from support.causes import assert_alike, outcome
from support.crafting import coded_block, packed, payload_of, stream_of, table_bits
from support.damage import recover
from support.invalid_files import DATA, INVALID, VALID
from udooc_cli import reference
from udooc_cli.errors import OutputLimitError, UdzError

files = pytest.mark.parametrize(("file", "cause"), INVALID.values(), ids=list(INVALID))


def test_the_file_that_the_others_are_made_from_is_valid():
    assert udooc_cli.decompress(VALID) == reference.decode(VALID) == DATA


@files
def test_refused_for_its_own_cause(file, cause):
    with pytest.raises(UdzError, match=cause) as refusal:
        udooc_cli.decompress(file)
    assert_alike(str(refusal.value), outcome(reference.decode, file))


@files
def test_a_range_read_is_right_or_refused(file, cause):
    try:
        with udooc_cli.open(io.BytesIO(file)) as reader:
            reader.seek(1)
            assert reader.read(2) == DATA[1:3]
    except UdzError as error:
        assert "\n" not in str(error)


@files
def test_recovery_vouches_only_for_the_truth(file, cause):
    try:
        output, damage = recover(file)
    except UdzError as error:
        assert "\n" not in str(error)
    else:
        assert damage or output == DATA


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (300 << 20, 300 << 20))


def test_the_command_refuses_them_all_under_a_memory_cap(udz, tmp_path):
    for name, (file, _) in INVALID.items():
        (tmp_path / f"{name}.udz").write_bytes(file)
    names = [f"{name}.udz" for name in INVALID]
    result = udz("decompress", *names, preexec_fn=cap_memory, timeout=30)
    lines = result.stderr.decode().splitlines()
    assert result.returncode == 1
    for line, name, (_, cause) in zip(lines, names, INVALID.values(), strict=True):
        assert line.startswith(f"udz: {name}: ") and cause in line
    assert {path.name for path in tmp_path.iterdir() if path.suffix != ".partial"} == set(names)


def test_an_output_limit_stops_a_bomb(udz, tmp_path):
    table, payload = packed(table_bits({b"a" * 255: 1})), payload_of([0] * 16_000, "01")
    bomb = stream_of(coded_block(table, payload, b"a" * 255 * 16_000)) * 1000
    with pytest.raises(OutputLimitError):
        udooc_cli.decompress(bomb, max_output=10 << 20)
    result = udz("decompress", "--max-output", "10M", "-o", "out", input=bomb)
    assert result.returncode == 1 and b"limit of 10485760 bytes" in result.stderr
    assert not list(tmp_path.iterdir())
