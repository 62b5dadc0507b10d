"""Write the fuzzers' first inputs, from the samples and the golden files, into a folder."""

import struct
import sys
from pathlib import Path

from udooc_cli import compress
from udooc_cli.alphabet.phrases import learn_phrases
from udooc_cli.kernels import _native

ROOT = Path(__file__).resolve().parent.parent
ENCODE, NAMED_UW = 240, 2
# The first byte of an input, whose bits container.py names.
CONTAINER_SWITCHES = (0, 1, 3, 12, 16, 48)


def kernel_inputs():
    for path in sorted((ROOT / "samples").iterdir()):
        for size in (60, 900, 11_000):
            text = path.read_bytes()[:size]
            yield bytes([ENCODE, 1, 0, 0, 0, 2, 0b01010101, 0b11001001]) + text
            for uw in ("01", "001", "0001", "000001", "00", "0101"):
                _, table, _, payload = _native.encode(
                    learn_phrases(memoryview(text), 9, uw), uw, 1 << 20
                )
                head = struct.pack(
                    "<BBHHBB", NAMED_UW, len(uw) - 2, int(uw[::-1], 2), len(table), 0, 0
                )
                yield head + table + payload


def container_inputs():
    files = [compress(path.read_bytes()[:3000]) for path in sorted((ROOT / "samples").iterdir())]
    for path in sorted((ROOT / "tests" / "golden").rglob("*.udz")):
        # Instrumented Python is slow, so of the larger files only those with damage are taken.
        if path.stat().st_size <= 2000 or path.parent.name == "repairable":
            files.append(path.read_bytes())
    return (bytes([switches]) + file for file in files for switches in CONTAINER_SWITCHES)


for name, inputs in (("kernels", kernel_inputs()), ("container", container_inputs())):
    folder = Path(sys.argv[1], f"{name}-inputs")
    folder.mkdir(exist_ok=True)
    for number, content in enumerate(inputs):
        (folder / f"seed-{number}").write_bytes(content)
