"""The set "source and HTML": the start of the files of three Debian packages, as tars."""

import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

PACKAGES = ("golang-1.19-src", "libboost1.74-dev", "python3.11-doc")
TAR_SIZE = 8_000_000
CACHE = Path(os.environ.get("UDZ_SOURCES", "build/debian"))
TARS = [CACHE / f"{package}.tar" for package in PACKAGES]


class FetchError(Exception):
    pass


def fetch() -> None:
    """Download the tars that the cache lacks."""
    for package, tar in zip(PACKAGES, TARS, strict=True):
        if tar.is_file():
            continue
        try:
            _fetch(package, tar)
        except (OSError, FetchError) as error:
            raise FetchError(
                f"{tar}: cannot be fetched: {error}. On Debian 12, run `apt-get update` and try "
                f"again. Elsewhere, put the first {TAR_SIZE:,} bytes of "
                f"`dpkg-deb --fsys-tarfile {package}_*.deb` there."
            ) from None


def _fetch(package: str, tar: Path) -> None:
    for command in ("apt-get", "dpkg-deb"):
        if not shutil.which(command):
            raise FetchError(f"there is no {command} command")
    CACHE.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=CACHE) as folder:
        download = ["apt-get", "download", package]
        result = subprocess.run(download, cwd=folder, capture_output=True, text=True)
        debs = list(Path(folder).glob("*.deb"))
        if result.returncode or not debs:
            raise FetchError((result.stderr.strip() or "apt-get gave nothing").splitlines()[-1])
        # dpkg-deb complains when the pipe closes, so the length is the test of success.
        unpack: list[str | Path] = ["dpkg-deb", "--fsys-tarfile", debs[0]]
        with subprocess.Popen(unpack, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as dpkg:
            assert dpkg.stdout
            start = dpkg.stdout.read(TAR_SIZE)
        if len(start) < TAR_SIZE:
            raise FetchError(f"dpkg-deb gave only {len(start):,} bytes")
        # Renamed into place, so that an interrupted fetch leaves no short tar.
        Path(folder, tar.name).write_bytes(start)
        Path(folder, tar.name).replace(tar)
