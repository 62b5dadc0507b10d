"""What `udz info` says of a log."""

import json

from cli.harness import succeeded
from udooc_cli import compress


def test_info_shows_the_first_and_last_time_and_their_place(udz, tmp_path):
    log = b"".join(b'{"n": 1, "at\x1b": "2024-03-15T14:%02d:00Z"}\n' % n for n in range(60))
    (tmp_path / "log.udz").write_bytes(compress(log))
    (report,) = json.loads(succeeded(udz("info", "--json", "log.udz")))["files"]
    assert report["times"] == {
        "first": "2024-03-15T14:00:00Z",
        "last": "2024-03-15T14:59:00Z",
        "place": r"in the key 'at\x1b'",
        "example": "2024-03-15T14:00:00Z",
        "doubt": None,
    }
    text = succeeded(udz("info", "log.udz"))
    assert b"Times from 2024-03-15 14:00:00Z to 2024-03-15 14:59:00Z, found in the key" in text
    assert b"\x1b" not in text
