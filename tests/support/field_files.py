"""Frozen files of field blocks, a kind that udz 2.1 wrote and that udz now only reads.

tests/golden/fields/manifest.json says what each file is. None can be made again, so never change
one. "log" and "log-no-parity" hold one block of several frames, and "log-blocks" holds five blocks.
"""

import hashlib
import json
from functools import cache

import udooc_cli
from support.damage import blocks_of, payload_start
from support.texts import ROOT
from udooc_cli.container.headers import FIELDS
from udooc_cli.kinds.frames import split_table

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


def sections(name):
    """Of each field block: its UW, frame list, table of symbols and payload."""
    file, found = packed(name), []
    for block in blocks_of(file):
        if (header := block.header).kind == FIELDS:
            table = file[block.body_position :][: header.table_size]
            payload = file[payload_start(block) :][: header.payload_size]
            found.append((header.uw, *split_table(header, table), payload))
    return found
