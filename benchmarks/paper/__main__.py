"""Write docs/paper.md, and TABLES.md in this folder."""

import os
import sys
from pathlib import Path

from benchmarks.paper.document import document, longer_tables

PAGES = {Path("docs/paper.md"): document, Path("benchmarks/paper/TABLES.md"): longer_tables}


def main() -> None:
    corpus = Path(os.environ.get("UDZ_CORPUS", "../shared/corpus"))
    try:
        alice29 = (corpus / "alice29.txt").read_bytes()
    except OSError as error:
        sys.exit(f"{error.filename}: {error.strerror}; set UDZ_CORPUS to the folder that holds it")
    for page, text_of in PAGES.items():
        try:
            page.write_text(text_of(alice29), encoding="utf-8", newline="\n")
        except OSError as error:
            sys.exit(f"{page}: {error.strerror}")


if __name__ == "__main__":
    main()
