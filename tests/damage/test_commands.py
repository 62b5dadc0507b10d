"""What `udz decompress`, `cat`, `test` and `recover` say and do about damage."""

import io
import json
import tarfile

import pytest

from support.damage import blocks_of, flipped, overwritten, payload_start, recover
from support.kinds import in_phrases
from support.texts import noise, prose

TEXT = prose(300_000)
FILE = in_phrases(TEXT, block_size=100_000, parity=0)
GUARDED = in_phrases(TEXT, parity=5)
MIDDLE = payload_start(blocks_of(FILE)[1]) + 9000
REPAIRABLE = flipped(FILE, 8 * MIDDLE)
HURT = overwritten(FILE, MIDDLE, noise(100))


@pytest.fixture
def run(udz, tmp_path):
    def run_on(content, *arguments):
        (tmp_path / "f.udz").write_bytes(content)
        result = udz(*arguments, "f.udz")
        assert (tmp_path / "f.udz").read_bytes() == content
        return result.returncode, result.stdout, result.stderr.decode()

    return run_on


@pytest.mark.parametrize("command", [["decompress", "-c"], ["cat"], ["-dc"]], ids=" ".join)
def test_a_repair_is_a_warning(run, command):
    status, output, message = run(REPAIRABLE, *command)
    assert (status, output) == (0, TEXT)
    assert message.startswith("udz: f.udz: warning: repaired") and message.count("\n") == 1


def test_other_damage_names_the_place_and_leaves_only_a_partial_file(run, tmp_path):
    status, _, message = run(HURT, "decompress")
    assert status == 1 and message.count("\n") == 1
    assert f"block at byte {blocks_of(FILE)[1].position}" in message and "udz recover" in message
    assert {path.name for path in tmp_path.iterdir()} == {"f.udz", "f.partial"}
    assert (1, (tmp_path / "f.partial").read_bytes()) == run(HURT, "cat")[:2]


def test_a_pipe_gets_all_that_is_verified_before_the_damage(run):
    first_damage = recover(HURT)[1][0].offset
    assert first_damage > 100_000 and run(HURT, "cat")[:2] == (1, TEXT[:first_damage])


@pytest.mark.parametrize(
    ("content", "verdict"),
    [
        (REPAIRABLE, "; fully repairable by `udz repair`"),
        (flipped(GUARDED, 8 * len(GUARDED) - 800), "; fully repairable by `udz repair`"),
        (FILE[:MIDDLE] + b"inserted" + FILE[MIDDLE:], "; fully repairable by `udz repair`"),
        (HURT, "; not fully repairable; try `udz recover`"),
        (FILE[:MIDDLE], "; not fully repairable; try `udz recover`, or `udz repair`, which closes"),
        (FILE[: blocks_of(FILE)[1].position], "; `udz repair` closes it, dropping nothing"),
    ],
    ids=["bit", "parity", "insertion", "burst", "truncated in a block", "truncated after one"],
)
def test_test_fails_on_any_damage_and_gives_its_verdict(run, content, verdict):
    status, _, message = run(content, "test")
    assert status == 1 and verdict in message and message.count("\n") == 1


@pytest.mark.parametrize("content", [FILE, REPAIRABLE], ids=["intact", "repairable"])
def test_an_exact_recovery_exits_0(run, tmp_path, content):
    status, report, _ = run(content, "recover", "--json", "-o", "out")
    assert (status, json.loads(report)) == (0, {"exact": True, "size": len(TEXT), "damaged": []})
    assert (tmp_path / "out").read_bytes() == TEXT


def test_an_inexact_recovery_exits_3_and_lists_the_ranges(run, tmp_path):
    status, report, _ = run(HURT, "recover", "--json", "-o", "out")
    (extent,) = json.loads(report)["damaged"]
    start, stop = extent["offset"], extent["offset"] + extent["length"]
    output = (tmp_path / "out").read_bytes()
    assert status == 3 and not json.loads(report)["exact"]
    assert output != TEXT and (output[:start], output[stop:]) == (TEXT[:start], TEXT[stop:])
    status, _, message = run(HURT, "recover", "-fo", "out")
    assert status == 3 and f"unsure: {stop - start:,} bytes at offset {start:,}" in message


def test_recovery_through_pipes(udz):
    result = udz("recover", "-", "-o", "-", input=HURT)
    assert result.returncode == 3 and len(result.stdout) == len(TEXT)


@pytest.mark.parametrize(
    ("content", "output", "cause"),
    [(HURT, "f.udz", "both an input and the output"), (TEXT, "out", "not a udz file")],
    ids=["onto itself", "plain text"],
)
def test_recovery_is_refused(run, tmp_path, content, output, cause):
    status, _, message = run(content, "recover", "-f", "-o", output)
    assert status == 1 and cause in message
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "content",
    [
        overwritten(FILE[: blocks_of(FILE)[1].position], 70, bytes(3000)),
        FILE[:14],
        GUARDED.decode("cp437").encode("utf-16"),
    ],
    ids=["dead table", "no block", "re-encoded"],
)
@pytest.mark.parametrize("output", ["out", "-"])
def test_when_nothing_is_recovered_nothing_is_written(run, tmp_path, content, output):
    status, written, message = run(content, "recover", "-o", output)
    assert (status, written) == (1, b"") and "nothing could be recovered" in message
    assert not (tmp_path / "out").exists()


def test_zeros_that_are_the_data_are_a_result(run):
    file = in_phrases(bytes(3_000_000) + b"end", block_size=1_500_000)
    assert run(file, "recover", "-o", "-")[:2] == (0, bytes(3_000_000) + b"end")
    assert run(file[: blocks_of(file)[1].position], "recover", "-o", "-")[:2] == (
        3,
        bytes(1_500_000),
    )


def test_a_recovered_tar_still_extracts(run, tmp_path):
    members, archive = {f"{i}.txt": prose(100_000, i) for i in range(4)}, io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        for name, text in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(text)
            tar.addfile(info, io.BytesIO(text))
    file = in_phrases(archive.getvalue(), parity=0)
    at = payload_start(blocks_of(file)[0]) + 10_000
    assert run(file[:at] + file[at + 3000 :], "recover", "-o", "out")[0] == 3
    with tarfile.open(tmp_path / "out") as tar:
        intact = [name for name, text in members.items() if tar.extractfile(name).read() == text]
    assert intact == ["1.txt", "2.txt", "3.txt"]
