"""A complete decoder of intact files on the plain kernels, for tests to compare the C with."""

from udooc_cli.block.plain import decode_block, refuse_damage
from udooc_cli.container.headers import END
from udooc_cli.container.parser import Parser
from udooc_cli.container.source import ViewSource


def decompress(data: bytes) -> bytes:
    source = ViewSource(memoryview(data))
    records = iter(Parser(source, refuse_damage).next_record, None)
    blocks = (record for record in records if record.header.kind != END)
    return b"".join(decode_block(block.header, block.read_body(source)) for block in blocks)
