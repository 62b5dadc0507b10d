"""Write docs/paper.md, or the file named as the only argument."""

import os
import sys
from pathlib import Path

from benchmarks.paper.document import document


def main() -> None:
    corpus = Path(os.environ.get("UDZ_CORPUS", "../shared/corpus"))
    output = Path(sys.argv[1] if len(sys.argv) > 1 else "docs/paper.md")
    try:
        alice29 = (corpus / "alice29.txt").read_bytes()
    except OSError as error:
        sys.exit(f"{error.filename}: {error.strerror}; set UDZ_CORPUS to the folder that holds it")
    try:
        output.write_text(document(alice29), encoding="utf-8", newline="\n")
    except OSError as error:
        sys.exit(f"{output}: {error.strerror}")


if __name__ == "__main__":
    main()
