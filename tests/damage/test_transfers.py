"""Files that were taken for text on their way."""

import base64
import io
import random

import pytest

import udooc_cli
from damage.harm import KINDS, TRANSFERS, repaired, sample, several_stripes
from support.damage import decode, recover, recover_honestly
from support.texts import BOOK, ROOT, noise, prose
from udooc_cli.container.headers import GROUPS, Header
from udooc_cli.container.protection import protect
from udooc_cli.damage.line_ends import restored_record

each_transfer = pytest.mark.parametrize("transfer", TRANSFERS.values(), ids=TRANSFERS)
FILE = sample("phrases")[1]


@each_transfer
@pytest.mark.parametrize("kind", [*KINDS, "several stripes"])
def test_a_change_of_line_ends_is_undone(kind, transfer):
    data, file = sample(kind) if kind in KINDS else several_stripes()
    assert recover(transfer(file)) == (data, [])
    assert repaired(transfer(file)) == (file, [])


@each_transfer
def test_in_version_1_too(transfer):
    for path in (ROOT / "tests" / "golden" / "intact").glob("*.udz"):
        file = path.read_bytes()
        assert recover(transfer(file)) == (udooc_cli.decompress(file), []), path.name


@each_transfer
def test_stored_line_ends_come_back_wherever_they_fall_in_a_span(transfer):
    data = bytearray(noise(40_000))
    for at in (0, 4095, 8190, 8192, 13_000, 13_500, 20_000, len(data) - 2):
        data[at : at + 2] = b"\r\n"
    data[25_000:25_003] = b"\r\r\n"
    assert recover(transfer(udooc_cli.compress(data))) == (data, [])


def test_an_intact_file_that_stores_crlf_text_is_left_alone():
    data = b"one\r\ntwo\r\nthree\r\n" * 4
    assert recover(udooc_cli.compress(data, block_size=17)) == (data, [])


@pytest.mark.parametrize("seed", range(6))
def test_several_crs_are_put_back_in_a_long_table(seed):
    chance = random.Random(seed)
    table = bytearray(chance.randbytes(120_000).replace(b"\r", b"x"))
    for at in chance.sample(range(len(table) - 1), seed + 1):
        table[at : at + 2] = b"\r\n"
    header = Header(GROUPS, 1, "01", data_size=1 << 20, table_size=len(table))
    parity, header.metadata_crc = protect(bytes(table), header.lanes, header.rows)
    record = header.pack() + table + parity + header.pack()[::-1]
    assert restored_record(header, record.replace(b"\r\n", b"\n")) == record


def test_a_transfer_and_a_dead_sector_together():
    data, file = sample("phrases")
    hurt = file[:60_000] + bytes(4096) + file[64_096:]
    assert recover(TRANSFERS["every LF"](hurt)) == (data, [])


MANGLINGS = {
    "text-mode transfer; try `udz recover`": TRANSFERS["every LF"],
    "turns CRLF into LF; try `udz recover`": TRANSFERS["CRLF to LF"],
    "holds no CR": lambda file: file.replace(b"\r", b""),
    "holds no LF": lambda file: file.replace(b"\n", b"\r"),
    "from Latin-1 to UTF-8": lambda file: file.decode("latin-1").encode(),
    r"U\+FFFD": lambda file: file.decode(errors="replace").encode(),
    "as UTF-16": lambda file: file.decode("cp437").encode("utf-16"),
    "re-encoded as text": lambda file: file.decode("cp437").encode("utf-8-sig"),
    "base64": base64.encodebytes,
    "9 bytes of text stand in front of the stream; try": lambda file: b"Welcome!\n" + file,
}


@pytest.mark.parametrize("cause", MANGLINGS)
def test_a_reader_names_the_likely_cause(cause):
    file = udooc_cli.compress(noise(50_000) + b"\r\n" + noise(150_000, 1))
    for read in (udooc_cli.decompress, lambda file: udooc_cli.open(io.BytesIO(file)).read()):
        with pytest.raises(udooc_cli.UdzError, match=cause):
            read(MANGLINGS[cause](file))


def test_other_damage_gets_no_such_cause():
    for file in (
        FILE[:9000] + noise(20_000) + FILE[29_000:],
        FILE[:9000] + noise(20_000) + FILE[9000:],
    ):
        with pytest.raises(udooc_cli.DamageError, match=r"^[^;]*; try"):
            udooc_cli.decompress(file)
    with pytest.raises(udooc_cli.FormatError, match=r"^not a udz file$"):
        udooc_cli.decompress(BOOK)


def test_text_in_front_of_the_stream_is_passed_over():
    assert decode(b"Welcome!\n" + FILE)[0] is None
    assert recover(b"Welcome!\n" + FILE) == (prose(500_000), [])
    assert recover_honestly(BOOK + FILE, prose(500_000))[0] == prose(500_000)
