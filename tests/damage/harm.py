"""What the tests of repair share: files of every kind, and ways to hurt and mend them."""

import errno
import io
import os
import random
import re
from functools import cache

import udooc_cli
from support.kinds import echoes, in_fields, in_phrases
from support.texts import noise, prose
from udooc_cli.archive.checking import repair
from udooc_cli.archive.sources import FileSource
from udooc_cli.errors import UdzError
from udooc_cli.threads.pool import Pool


@cache
def log(size, seed=0):
    """Lines with a clock, counters and ids: text that is full of fields."""
    chance, text, time = random.Random(seed), bytearray(), 1_700_000_000_000
    while len(text) < size:
        time += chance.randrange(300)
        verb, status = chance.choice(["GET", "PUT", "HEAD"]), chance.choice([200, 200, 304, 404])
        line = f"{time / 1000:.3f} worker[{4000 + len(text) // 9000}]: {verb} status={status}"
        text += f"{line} request={chance.getrandbits(48):012x} offset={len(text)}\n".encode()
    return bytes(text[:size])


def _written(compress, data, **settings):
    return lambda parity: (data(), compress(data(), parity=parity, **settings))


KINDS = {
    "phrases": _written(in_phrases, lambda: prose(500_000)),
    "groups": _written(udooc_cli.compress, lambda: prose(250_000), group=2),
    "stored": _written(udooc_cli.compress, lambda: noise(130_000)),
    "fields": lambda parity: in_fields("ids-log", "ids-table", parity=parity),
    "log": _written(udooc_cli.compress, lambda: log(1_400_000)),
    "zstd": _written(udooc_cli.compress, lambda: echoes(260_000)),
    "many blocks": _written(
        udooc_cli.compress, lambda: prose(200_000) + noise(60_000) + log(300_000), block_size=70_000
    ),
}


@cache
def sample(kind, parity=None):
    """The data and its file, which is long enough to outlive a dead sector."""
    data, file = KINDS[kind](parity)
    assert len(file) > 100_000
    return data, file


@cache
def several_stripes():
    data = noise(5_000_000)
    return data, in_phrases(data, block_size=700_000)


def repaired(file):
    """The repaired file and the streams that were closed; None and the error if it is refused."""
    pieces = []
    source = FileSource(io.BytesIO(file) if isinstance(file, bytes) else file)
    try:
        closures = repair(source, pieces.append, Pool(1))
    except UdzError as error:
        return None, error
    return b"".join(pieces), closures


def crashed(*pieces, **settings):
    """What a writer leaves that has flushed after each piece, and is never closed."""
    sink = io.BytesIO()
    with udooc_cli.open(sink, "wb", **settings) as writer:
        for piece in pieces:
            writer.write(piece)
            writer.flush()
        return sink.getvalue()


TRANSFERS = {
    "every LF": lambda file: file.replace(b"\n", b"\r\n"),
    "lone LFs": lambda file: re.sub(b"(?<!\r)\n", b"\r\n", file),
    "CRLF to LF": lambda file: file.replace(b"\r\n", b"\n"),
}


class FailingDisk(io.BytesIO):
    """As the kernel does, it gives what lies before a dead sector, and then fails."""

    def __init__(self, content, *dead, code=errno.EIO):
        super().__init__(content)
        self.dead, self.code, self.failures = dead, code, 0

    def read(self, size):
        start = self.tell()
        for sector in self.dead:
            if start in sector:
                self.failures += 1
                raise OSError(self.code, os.strerror(self.code))
            if start < sector.start:
                size = min(size, sector.start - start)
        return super().read(size)
