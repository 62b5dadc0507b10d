"""Which kind of block the encoder writes, and how the commands tell of it."""

import json
import random
import re
from pathlib import Path

import pytest

import udooc_cli
from support import field_files, records
from support.damage import blocks_of
from support.kinds import echoes, kinds_in
from support.texts import BOOK, ROOT, noise, prose
from udooc_cli import reference
from udooc_cli.container.versions import COLUMNS, FIELDS, GROUPS, PHRASES, STORED, ZSTD
from udooc_cli.encoder import tuning

LOG, TABLE = records.log(3000), records.table(3000)


@pytest.mark.parametrize("level", range(1, 10))
def test_every_level_finds_columns_in_records_and_phrases_in_prose(level):
    for data, kind in [
        (LOG, COLUMNS),
        (TABLE, COLUMNS),
        (BOOK, PHRASES),
        (prose(300_000), PHRASES),
    ]:
        file = udooc_cli.compress(data, level)
        assert kinds_in(file) == {kind} and udooc_cli.decompress(file) == data


@pytest.mark.parametrize("name", ["alice29.txt", "bible.txt", "book1", "dickens", "lcet10.txt"])
def test_real_prose_stays_in_phrases(corpus, name):
    assert kinds_in(udooc_cli.compress((corpus / name).read_bytes())) == {PHRASES}


def test_a_book_beside_a_log_gets_phrases():
    blocks = blocks_of(udooc_cli.compress(prose(400_000) + LOG))
    assert [block.header.kind for block in blocks] == [PHRASES, COLUMNS]


ANY_BYTES = {
    "NULs": lambda text: text.replace(b"ada", b"a\0\0a"),
    "invalid UTF-8": lambda text: text.replace(b"root", b"r\xff\xc3t\xed\xa0\x80"),
    "every byte": lambda text: text.replace(b"linus", bytes(range(256)), 9),
    "low bytes among digits": lambda text: text.replace(b"77", b"7\1\2\3\4\5\6\a7"),
    "UTF-16": lambda text: text.decode().encode("utf-16"),
    "UTF-16, big end first": lambda text: text.decode().replace("ada", "ਊ😀").encode("utf-16-be"),
    "UTF-16 with a lone surrogate": lambda text: text.decode().encode("utf-16") + b"\0\xd8",
}


@pytest.mark.parametrize("text", [LOG, TABLE], ids=["log", "table"])
@pytest.mark.parametrize("name", ANY_BYTES)
def test_columns_take_any_bytes(name, text):
    file = udooc_cli.compress(data := ANY_BYTES[name](text))
    assert kinds_in(file) == {COLUMNS} and udooc_cli.decompress(file) == data


def test_awkward_records_come_back():
    kinds = []
    for seed in range(120):
        chance = random.Random(-seed)
        data = records.awkward_records(chance)
        file = udooc_cli.compress(data, chance.randint(1, 9))
        assert udooc_cli.decompress(file) == data, seed
        kinds += kinds_in(file)
    assert kinds.count(COLUMNS) > 40


@pytest.mark.parametrize(
    ("flags", "kind"),
    [("--group 2", GROUPS), ("--uw 0101", PHRASES), ("--format-version 2", PHRASES)],
)
def test_some_flags_rule_out_columns_and_zstd(udz, flags, kind):
    for data, usual in [(LOG[:40_000], COLUMNS), (echoes(20_000), ZSTD)]:
        assert kinds_in(udooc_cli.compress(data)) == {usual}
        file = udz(*flags.split(), input=data).stdout
        assert kinds_in(file) <= {kind, STORED} and reference.decode(file) == data
        assert usual == ZSTD or kinds_in(file) == {kind}
        if "version" in flags:
            assert {block.header.version for block in blocks_of(file)} == {2}


def test_convert_upgrades_an_old_file(udz, tmp_path):
    (path := tmp_path / "log.udz").write_bytes(old := field_files.packed("log"))
    assert udz("convert", "-f", "log.udz").returncode == 0
    new = path.read_bytes()
    assert (kinds_in(old), kinds_in(new)) == ({FIELDS}, {COLUMNS})
    assert udooc_cli.decompress(new) == field_files.text("log")


@pytest.mark.parametrize(
    ("data", "least", "most"), [(BOOK, 0, 0), (echoes(90_000), 0.9, 1)], ids=["none", "all"]
)
def test_info_and_bench_say_how_much_zstd_wrote(udz, tmp_path, data, least, most):
    (tmp_path / "a").write_bytes(data)
    (tmp_path / "a.udz").write_bytes(file := udooc_cli.compress(data))
    share = json.loads(udz("info", "--json", "a.udz").stdout)["files"][0]["zstd_bytes"] / len(file)
    assert least <= share <= most
    said = f"zstd wrote {share:.1%} of".encode()
    assert (said in udz("info", "a.udz").stdout) == (share > 0)
    assert said in udz("bench", "a", "--codec", "udz-6").stdout


def planned(udz, data):
    return json.loads(udz("analyze", "--plan", "--json", input=data).stdout)["blocks"]


def test_analyze_shows_the_plan_that_compress_follows(udz, tmp_path):
    data = prose(400_000) + noise(300_000) + records.table(6000)
    (tmp_path / "mixed.udz").write_bytes(udooc_cli.compress(data))
    written = json.loads(udz("info", "--json", "mixed.udz").stdout)["files"][0]["blocks"]
    plan = planned(udz, data)
    assert [(block["alphabet"], block["original_size"]) for block in plan] == [
        (block["alphabet"], block["original_size"]) for block in written
    ]
    assert {block["alphabet"] for block in plan} == {"phrases", "stored", "columns"}
    assert plan[-1]["reading"] == "a table with commas"
    assert any("as steps" in state["written_as"] for state in plan[-1]["states"])


@pytest.mark.parametrize(
    ("data", "reading"),
    [
        (TABLE, "a table with commas"),
        (records.table(3000, delimiter="|"), "a table with bars"),
        (records.json_lines(3000), "fields in running text"),
    ],
    ids=["commas", "bars", "JSON"],
)
def test_the_plan_names_the_columns_and_their_costs_add_up(udz, data, reading):
    (block,) = planned(udz, data)
    assert block["reading"] == reading
    assert {column["name"] for column in block["columns"]} >= {"serial", "host", "user", "total"}
    total = sum(column["bytes"] for column in block["columns"])
    assert total == pytest.approx(block["compressed_size"], rel=0.05)


def test_the_plan_shows_a_files_text_as_text(udz):
    lines = (b"%d,x%d,%d,a\n" % (n * n, n % 97, n) for n in range(9000))
    shown = udz("analyze", "--plan", input=b"n,\x1b[2J[bold],m,k\n" + b"".join(lines)).stdout
    assert b"\\x1b[2J[bold]" in shown and b"\x1b" not in shown


def test_the_plan_of_nothing_and_with_other_options(udz):
    assert udz("analyze", "--plan", input=b"").stdout.endswith(b"the plan for 0 bytes\n")
    refused = udz("analyze", "--plan", "--lz", input=b"text")
    assert refused.returncode == 2 and b"--plan" in refused.stderr


def test_no_value_of_the_tuning_makes_a_file_unreadable(monkeypatch):
    chance, data = random.Random(0), records.log(3000) + prose(200_000) + records.table(3000)
    numbers = {
        name: value
        for name, value in vars(tuning).items()
        if type(value) in (int, float) and value < float("inf")
    }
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
    used = {*re.findall(r"tuning\.([A-Z_]+)\b", text), *re.findall(r"ROW\(\w+, +([A-Z_]+)", text)}
    own = re.findall(r"\b[A-Z_]+\b", Path(tuning.__file__).read_text("utf-8"))
    names = {name for name in vars(tuning) if name.isupper()}
    assert used | {name for name in names if own.count(name) > 1} == names
