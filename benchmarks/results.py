"""What each part printed, kept in a file of its own from the moment that the part ends."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

import udooc_cli
from benchmarks.inputs import SCALE

# A trial on shrunken inputs must not replace real results.
FOLDER = Path(os.environ.get("UDZ_BENCH_RESULTS", "build/bench" if SCALE == 1 else "build/trial"))


@dataclass(frozen=True)
class Result:
    part: str
    output: str
    seconds: float
    scale: float
    # A Markdown table, and the `fingerprint` of the udz that was measured.
    machine: str
    source: str


def fingerprint(package: Path | None = None) -> str:
    """Changes whenever udz's source does, or that of another copy of the package."""
    paths = sorted((package or Path(udooc_cli.__path__[0])).rglob("*"))
    sources = (path.read_bytes() for path in paths if path.suffix in (".py", ".c", ".h"))
    return hashlib.sha256(b"".join(sources)).hexdigest()


def save(result: Result) -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    unfinished = FOLDER / f"{result.part}.new"
    unfinished.write_text(json.dumps(asdict(result), indent=1))
    unfinished.replace(unfinished.with_suffix(".json"))


def load() -> list[Result]:
    return [Result(**json.loads(path.read_text())) for path in sorted(FOLDER.glob("*.json"))]
