"""Write the fuzzers' first inputs, from the samples and the golden files, into a folder."""

import random
import runpy
import struct
import sys
from importlib import import_module
from itertools import product
from pathlib import Path
from types import SimpleNamespace

from udooc_cli import compress
from udooc_cli.encoder.phrases import learn_phrases
from udooc_cli.encoder.tuning import COLUMN_EFFORTS
from udooc_cli.kernels import _native

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))
field_files = import_module("support.field_files")
column_cases = import_module("support.column_cases")
records = import_module("support.records")
ENCODE, NAMED_UW, IN_COLUMNS = 240, 2, 1
# The first byte of an input, whose bits container.py names.
CONTAINER_SWITCHES = (0, 1, 3, 12, 16, 48)
# And the bits that patterns.py reads there.
PATTERN_SWITCHES = {"-G": 0, "-E": 1, "-F": 2, "-i": 8, "-w": 16, "-x": 96}


def kernel_inputs():
    for path in sorted((ROOT / "samples").iterdir()):
        for size, in_columns in product((60, 900, 11_000), (0, IN_COLUMNS)):
            text = path.read_bytes()[:size]
            yield bytes([ENCODE | in_columns, 1, 0, 0, 0, 2, 0b01010101, 0b11001001]) + text
            for uw in ("001", "0001", "000001", "0101", *["01", "00"] * (not in_columns)):
                grammar = learn_phrases(memoryview(text), 9, uw)
                _, table, _, payload = _native.encode(grammar, uw, 1 << 20, bool(in_columns))
                code = (NAMED_UW | in_columns, len(uw) - 2, int(uw[::-1], 2))
                yield struct.pack("<BBHHBB", *code, len(table), 0, 0) + table + payload


def field_inputs():
    """The first frame of each frozen block that fits the fuzzer's longest input."""
    for name in field_files.NAMES:
        for uw, frame_list, table, payload in field_files.sections(name):
            size, state, end_bit = struct.unpack_from("<4xI8xHI", frame_list)
            payload = payload[: (end_bit + len(uw) + 7) // 8]
            padding = 8 * len(payload) - len(uw) - end_bit
            if size < 1 << 16 and len(table) + len(payload) < 11_000:
                head = struct.pack("<BBHHH", len(uw) - 3, padding, len(table), size, state)
                yield head + table + payload


def column_inputs():
    """Texts to encode under each syntax, the blocks that they become, and the crafted blocks."""
    texts = [make(n) for make in (records.log, records.table, records.json_lines) for n in (9, 60)]
    texts += [records.awkward_records(random.Random(seed))[:3000] for seed in range(24)]
    texts += [b'a,"b""\n",c\r\n1,,"2"\n\n' * 40, records.table(20).decode().encode("utf-16")]
    blocks = [(each.body, each.strings, each.size) for each, _ in column_cases.VALID.values()]
    for text, kind in product(texts, range(5)):
        yield bytes([ENCODE, 8, kind, 0, 23, 2, 0x21, 0xF4]) + text
        if not _native.needs_escapes(text):
            syntax, effort = (kind, ord(",") * (kind == 1), kind // 3), COLUMN_EFFORTS[9].for_c
            _, body, strings, *_ = _native.encode_columns(text, 0, syntax, effort, 1 << 20, 0)
            blocks.append((body, strings, len(text)))
    for body, strings, size in blocks:
        yield struct.pack("<2xHHBB", len(body), size - 1, 0x21, 0xF4) + body + strings


def container_inputs():
    files = [compress(path.read_bytes()[:3000]) for path in sorted((ROOT / "samples").iterdir())]
    for path in sorted((ROOT / "tests" / "golden").rglob("*.udz")):
        # Instrumented Python is slow, so of the larger files only those with damage are taken.
        if path.stat().st_size <= 2000 or path.parent.name == "repairable":
            files.append(path.read_bytes())
    return (bytes([switches]) + file for file in files for switches in CONTAINER_SWITCHES)


def pattern_inputs():
    """The patterns of the comparison with grep, each with a match and a near miss."""
    make_case = runpy.run_path(str(ROOT / "tests" / "search" / "planted.py"))["case"]
    chance = random.Random(0)
    for utf8 in (False, True) * 100:
        case = make_case(chance, utf8, 1)
        *flags, _, source = case.arguments
        switches = sum(PATTERN_SWITCHES[flag] for flag in flags) + 4 * utf8
        yield bytes([switches]) + "\n".join([source, *case.matches, *case.near_misses]).encode()


def time_inputs():
    logs = SimpleNamespace(**runpy.run_path(ROOT / "tests" / "times" / "logs.py"))
    places = [(0, 0, b""), (0, 2, b""), (1, 3, b","), (2, 0, b"["), (3, 1, b'"time"')]
    for style, (kind, count, text) in product(logs.STYLES, places):
        yield (
            bytes([kind, count, len(text), 0]) + text + logs.text_of(logs.entries(style, 3, step=1))
        )


def cut_inputs():
    texts = [b'a,"b""\n",c\r\n1,2\n' * 9, b'{"a": {"b": "\\u00e9\\n", "0": [1, null]}}\n' * 3]
    for dialect, path, text in product(range(4), [b"a.b", b"a.0.1"], texts):
        yield bytes([dialect, 6, 2, len(path)]) + path + text


for name, inputs in {
    "cut": cut_inputs(),
    "kernels": kernel_inputs(),
    "columns": column_inputs(),
    "fields": field_inputs(),
    "container": container_inputs(),
    "patterns": pattern_inputs(),
    "times": time_inputs(),
}.items():
    folder = Path(sys.argv[1], f"{name}-inputs")
    folder.mkdir(exist_ok=True)
    for number, content in enumerate(inputs):
        (folder / f"seed-{number}").write_bytes(content)
