"""Field blocks built operation by operation, whether or not the format allows them."""

import zlib
from collections import namedtuple
from enum import Enum
from os.path import commonprefix

from support.crafting import count, in_flat_codes, number, packed, payload_of
from udooc_cli.code import Code
from udooc_cli.container.headers import FIELDS, Header
from udooc_cli.container.packer import Draft
from udooc_cli.kinds.frames import FRAME
from udooc_cli.reference.operations import Kind
from udooc_cli.reference.symbol_table import CHANNELS

Channel = Enum("Channel", CHANNELS)
UW = "0001"
# `argument` is a string or an amount; `source` is a register, or None for the state's own.
Op = namedtuple("Op", "kind argument tail next_state source", defaults=(None, b"", 0, None))


def _string(text, previous):
    shared = len(commonprefix([text, previous]))
    first = (Channel.BYTE, text[shared])
    if shared < len(previous):
        first = (Channel.STEP, text[shared] - previous[shared] - 1)
    rest = [
        (Channel.MOVE, 1),
        *((Channel.BYTE, byte) for byte in text[shared + 1 :]),
        (Channel.BYTE, 256),
    ]
    return [
        *number(Channel.SHARED, shared),
        first,
        *rest * (len(text) > shared + 1),
        (Channel.MOVE, 0),
    ]


def _state(operations, strings):
    """Each operation gets a tail of its own, so they must be in the order of their tails."""
    code, items, last_tail = Code(UW), number(Channel.REGISTER, 0), 0
    for rank, op in enumerate(operations, 1):
        items += number(Channel.TAIL, strings.index(op.tail) - last_tail)
        items += [*number(Channel.TAIL, op.next_state + 1), (Channel.KIND, op.kind)]
        if Kind.RECALL <= op.kind <= Kind.HOLE_DOWN:
            items += number(Channel.REGISTER, 0 if op.source is None else op.source + 1)
        if op.argument is not None:
            is_string = isinstance(op.argument, bytes)
            items += number(
                Channel.ARGUMENT, strings.index(op.argument) if is_string else op.argument
            )
        items.append((Channel.TIER, code.length(len(operations)) + 1 - code.length(rank)))
        items.append((Channel.KIND, Kind.NEW_TAIL if rank < len(operations) else Kind.END_OF_STATE))
        last_tail = strings.index(op.tail)
    return items


def field_table(*states, **counts):
    """Each state lists its operations by rank. `counts` may lie."""
    ops = [op for state in states for op in state]
    strings = sorted({b"", *(s for op in ops for s in op[1:3] if isinstance(s, bytes))})
    stated = {
        "strings": len(strings) - 1,
        "string_bytes": sum(map(len, strings)),
        "states": len(states),
        "operations": len(ops),
        "phrases": 0,
        "total_operations": len(ops),
    } | counts
    items = [item for pair in zip(strings[1:], strings, strict=False) for item in _string(*pair)]
    items += [item for s in states for n in (len(s), 0) for item in number(Channel.SIZE, n)]
    items += [item for state in states for item in _state(state, strings)]
    return packed("".join(map(count, stated.values())) + in_flat_codes(items, Channel))


def field_sections(*frames):
    """The frame list and payload of frames that are each (state, ranks, text)."""
    code, entries, bit = Code(UW), b"", 0
    for state, ranks, text in frames:
        entries += FRAME.pack(bit, len(text), text.count(b"\n"), zlib.crc32(text), state)
        bit += sum(code.length(rank + 1) + len(UW) for rank in ranks)
    payload = payload_of([rank for _, ranks, _ in frames for rank in ranks], UW)
    return entries + bit.to_bytes(4, "little"), payload


def field_block(symbols, *frames):
    frame_list, payload = field_sections(*frames)
    table = len(frames).to_bytes(2, "little") + frame_list + symbols
    data = b"".join(text for _, _, text in frames)
    sizes = {"data_size": len(data), "table_size": len(table), "payload_size": len(payload)}
    header = Header(FIELDS, uw=UW, data_crc=zlib.crc32(data), **sizes)
    return Draft(header, table, b"", payload, data.count(b"\n"))
