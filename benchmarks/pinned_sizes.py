"""The size of every public file, as the table that the tests hold udz to.

`make sizes` rewrites the table. Do that when a change is meant to move sizes, and read the diff.
"""

from pathlib import Path

from benchmarks.inputs import CORPUS
from udooc_cli import compress

TABLE = Path(__file__).resolve().parent.parent / "tests" / "stream" / "sizes.tsv"
FOLDERS = ("corpus", "records", "everyday")
LEVELS = (1, 6, 9)
# Level 9 is slow, so it gets only the start of each file.
TOP_LEVEL_SIZE = 1 << 18


def public_files() -> dict[str, Path]:
    folders = {name: CORPUS.absolute().parent / name for name in FOLDERS} | {"corpus": CORPUS}
    return {
        f"{name}/{path.name}": path
        for name, folder in folders.items()
        for path in sorted(folder.glob("*"))
        if path.suffix != ".md"
    }


def compressed(data: bytes) -> list[bytes]:
    return [compress(data[:TOP_LEVEL_SIZE] if level == 9 else data, level) for level in LEVELS]


def pinned() -> dict[str, list[int]]:
    rows = (line.split("\t") for line in TABLE.read_text().splitlines()[1:])
    return {name: [*map(int, sizes)] for name, *sizes in rows}


def main() -> None:
    if not (files := public_files()):
        raise SystemExit(f"{CORPUS}: no public files; set UDZ_CORPUS to the corpus")
    rows = [["file", "level 1", "level 6", f"level 9, first {TOP_LEVEL_SIZE >> 10} KiB"]]
    for name, path in files.items():
        rows.append([name, *(str(len(file)) for file in compressed(path.read_bytes()))])
    TABLE.write_text("".join("\t".join(row) + "\n" for row in rows))


if __name__ == "__main__":
    main()
