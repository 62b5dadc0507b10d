"""Frozen files of field blocks, a kind that udz 2.1 wrote and that udz now only reads.

tests/golden/fields/manifest.json says what each file is. None can be made again, so never change
one. "log" and "log-no-parity" hold one block of several frames, and "log-blocks" holds five blocks.
"""

import hashlib
import json
from functools import cache

import udooc_cli
from support.texts import ROOT

FOLDER = ROOT / "tests" / "golden" / "fields"
MANIFEST = json.loads((FOLDER / "manifest.json").read_text())
NAMES = list(MANIFEST)


def packed(name):
    return (FOLDER / f"{name}.udz").read_bytes()


@cache
def text(name):
    """What the file held when it was written, as its hash proves."""
    data = udooc_cli.decompress(packed(name))
    assert hashlib.sha256(data).hexdigest() == MANIFEST[name]["sha256"], name
    return data
