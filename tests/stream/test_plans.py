"""The encoder's plan: what it chooses, how it is shown, and how steady the sizes are."""

import json
import random
import re
import zlib

import pytest

import udooc_cli
from benchmarks import pinned_sizes, steadiness
from support import records
from support.texts import ROOT, noise, prose
from udooc_cli.encoder import tuning
from udooc_cli.encoder.plan import AS_FIELDS, AS_TABLE, AS_WORDS, make_plan

NOT_TEXT = ("fireworks.jpeg", "kennedy.xls", "ptt5", "random.txt")


def public(condition):
    files = pinned_sizes.public_files().items()
    return [pytest.param(path, id=name) for name, path in files if condition(path)]


def texts_of(least):
    return public(lambda path: path.stat().st_size >= least and path.name not in NOT_TEXT)


def coded_size(data):
    """Without parity, which takes a step of 4 kB where a file becomes large enough for it."""
    return len(udooc_cli.compress(data, parity=0))


def wordy_json(count):
    sentences = prose(400 * count).decode(errors="ignore").replace("\n", " ")
    rows = ({"id": n, "text": sentences[400 * n : 400 * n + 400]} for n in range(count))
    return "\n".join(map(json.dumps, rows)).encode()


@pytest.mark.parametrize(
    ("make", "syntax", "delimiter"),
    [
        (lambda: prose(500_000), AS_WORDS, 0),
        (lambda: (prose(700_000) + noise(100_000).hex().encode()) * 3, AS_WORDS, 0),
        (lambda: noise(2_000_000).translate(bytes(range(128)) * 2), AS_WORDS, 0),
        (lambda: wordy_json(2000), AS_WORDS, 0),
        (lambda: records.log(3000), AS_FIELDS, 0),
        (lambda: records.json_lines(3000), AS_FIELDS, 0),
        (lambda: records.table(3000), AS_TABLE, ord(",")),
        (lambda: records.table(3000, delimiter="|"), AS_TABLE, ord("|")),
        (lambda: records.table(3000).decode().encode("utf-16"), AS_TABLE, ord(",")),
    ],
)
def test_the_cheapest_reading(make, syntax, delimiter):
    _, reading = make_plan(memoryview(make())).prices[0]
    assert (reading[0], reading[2]) == (syntax, delimiter)


@pytest.mark.parametrize("path", texts_of(256_000))
def test_text_is_smaller_than_with_gzip(path):
    data = path.read_bytes()
    assert len(udooc_cli.compress(data)) < len(zlib.compress(data, 9))


@pytest.mark.parametrize("path", texts_of(1_000_000))
def test_dropping_lines_from_the_top_hardly_moves_the_size(path):
    data = path.read_bytes()
    size = coded_size(data)
    for count in (1, 13, 60):
        rest = data.split(b"\n", count)[-1]
        # The lines that are gone may take their own share of the size with them.
        assert len(rest) / len(data) - 0.03 < coded_size(rest) / size < 1.03, count


@pytest.mark.parametrize("path", public(lambda path: path.suffix == ".csv"))
def test_the_way_that_a_table_is_saved_costs_little(path):
    data = path.read_bytes()[: 2 << 20].rpartition(b"\n")[0].replace(b"\r\n", b"\n") + b"\n"
    size = coded_size(data)
    for change, rewrite in steadiness.TABLE_CHANGES.items():
        assert coded_size(rewrite(data)) < 1.1 * size, change


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be"])
@pytest.mark.parametrize("make", [records.log, records.table, records.json_lines])
def test_utf_16_costs_under_30_percent(make, encoding):
    data = make(5000)
    assert coded_size(data.decode().encode(encoding)) < 1.3 * coded_size(data)


def test_no_value_of_the_tuning_makes_a_file_unreadable(monkeypatch):
    chance, data = random.Random(0), records.log(3000) + prose(200_000) + records.table(3000)
    numbers = {name: value for name, value in vars(tuning).items() if type(value) in (int, float)}
    for _ in range(12):
        for name, value in numbers.items():
            changed = value * chance.choice([0.5, 1, 1.5])
            monkeypatch.setattr(
                tuning, name, max(round(changed), 1) if type(value) is int else changed
            )
        assert udooc_cli.decompress(udooc_cli.compress(data)) == data


def test_every_number_of_the_tuning_is_used():
    sources = [*(ROOT / "udooc_cli").rglob("*.py"), *(ROOT / "udooc_cli").rglob("tuning.h")]
    text = "".join(path.read_text("utf-8") for path in sources)
    used = {*re.findall(r"tuning\.([A-Z_]+)", text), *re.findall(r"ROW\(\w+, +([A-Z_]+)", text)}
    assert used == {name for name in vars(tuning) if name.isupper()}


def test_analyze_shows_the_plan_that_compress_follows(udz, tmp_path):
    data = prose(400_000) + noise(300_000) + records.table(6000)
    (tmp_path / "mixed").write_bytes(data)
    udz("compress", "mixed")
    written = json.loads(udz("info", "--json", "mixed.udz").stdout)["files"][0]["blocks"]
    planned = json.loads(udz("analyze", "--plan", "--json", input=data).stdout)["blocks"]
    assert [(block["alphabet"], block["original_size"]) for block in planned] == [
        (block["alphabet"], block["original_size"]) for block in written
    ]
    assert {block["alphabet"] for block in planned} == {"phrases", "stored", "fields"}
    assert planned[-1]["readings"][0]["reading"] == "a table with commas"
    assert any(state["written_as"].startswith("a step") for state in planned[-1]["states"])


def test_the_plan_shows_a_files_text_as_text(udz):
    lines = (b"%d,\x1b[2J[bold]%d\n" % (n * n, n % 97) for n in range(9000))
    shown = udz("analyze", "--plan", input=b"".join(lines)).stdout
    assert b"\\x1b[2J[bold]" in shown and b"\x1b" not in shown


def test_the_plan_of_nothing_and_with_other_options(udz):
    assert udz("analyze", "--plan", input=b"").stdout.endswith(b"the plan for 0 bytes\n")
    refused = udz("analyze", "--plan", "--lz", input=b"text")
    assert refused.returncode == 2 and b"--plan" in refused.stderr
