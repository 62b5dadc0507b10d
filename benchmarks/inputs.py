"""What is measured: the public corpus, prose of any size, and inputs made to be awkward."""

import os
import random
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from string import ascii_lowercase

CORPUS = Path(os.environ.get("UDZ_CORPUS", "../shared/corpus"))


def corpus_file(name: str) -> bytes:
    return (CORPUS / name).read_bytes()


def prose_pieces(size: int) -> Iterator[bytes]:
    """Copies of dickens, each with its letters rotated further, so that none repeats another."""
    text, letters = corpus_file("dickens"), ascii_lowercase.encode()
    for copy in count():
        turned = letters[copy % 26 :] + letters[: copy % 26]
        yield text[:size].translate(bytes.maketrans(letters, turned))
        if (size := size - len(text)) <= 0:
            return


def prose(size: int) -> bytes:
    return b"".join(prose_pieces(size))


def write_prose(path: Path, size: int) -> Path:
    with path.open("wb") as file:
        file.writelines(prose_pieces(size))
    return path


def awkward(size: int) -> dict[str, bytes]:
    chance = random.Random(0)
    noise = chance.randbytes(size)

    def drawn_from(alphabet: bytes) -> bytes:
        return noise.translate((alphabet * 256)[:256])

    words = bytearray(drawn_from(ascii_lowercase.encode()))
    words[::8] = b" " * len(words[::8])
    kinds = {
        "zeros": bytes(size),
        "noise": noise,
        "a JPEG, repeated": corpus_file("fireworks.jpeg"),
        "period of 3 bytes": b"ab ",
        "period of 1,000 bytes": noise[:1000],
        "two random letters": drawn_from(b"ab"),
        "random hexadecimal": drawn_from(b"0123456789abcdef"),
        "random 7-bit bytes": drawn_from(bytes(range(128))),
        "all-distinct words": bytes(words),
        "words that differ at the end": b"".join(
            b" " + b"x" * 24 + words[at + 1 : at + 7] for at in range(0, size // 3, 8)
        ),
        "counting": b"\n".join(b"%d" % number for number in range(size // 6)),
    }
    return {name: (data * (size // len(data) + 1))[:size] for name, data in kinds.items()}
