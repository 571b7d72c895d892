"""Fetching published data, checked by SHA-256."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pooch
import requests
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from fishcount.core.files import atomically, file_sha256
from fishcount.errors import FishcountError
from fishcount.pipeline.config import PublishedFile

_TRIES = 3
_TIMEOUT_SECONDS = 60
_LONGEST_WAIT_SECONDS = 300


def download(files: list[PublishedFile], mirror: str | None = None) -> Iterator[str]:
    """Fetch each file that is not there yet, yielding a line about each."""
    problems = []
    for file in files:
        path, sha256 = Path(file["path"]), file["sha256"]
        try:
            if path.exists():
                if file_sha256(path) != sha256:
                    raise FishcountError(
                        f"{path} differs from the published file. It was left as it is; move it "
                        "away to fetch the original."
                    )
                yield f"{path} is already here"
                continue
            if mirror is None:
                _fetch(file["url"], sha256, path)
            else:
                _copy_from_mirror(Path(mirror), sha256, path)
            yield f"fetched {path}"
        except FishcountError as error:
            problems.append(str(error))
    if problems:
        raise FishcountError("\n".join(problems))


def _fetch(url: str, sha256: str, path: Path) -> None:
    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
    for tries in range(1, _TRIES + 1):
        try:
            with tempfile.TemporaryDirectory() as scratch:
                known = f"sha256:{sha256}"
                _keep(pooch.retrieve(url, known, path.name, scratch, downloader=downloader), path)
            return
        except requests.RequestException as error:
            wait = _seconds_to_wait(error.response, tries)
            if tries == _TRIES or wait is None:
                count = f" in {tries} tries" if tries > 1 else ""
                raise FishcountError(
                    f"{url} could not be fetched{count} ({error}). Check the connection and try "
                    "later, or pass --config mirror=DIR to take the file from a folder."
                ) from error
            time.sleep(wait)
        except ValueError as error:
            raise FishcountError(
                f"{url} does not have the expected SHA-256 checksum, so it was not kept."
            ) from error


def _seconds_to_wait(response: requests.Response | None, tries: int) -> float | None:
    """The pause before the next try: what the server asks, else longer each time. None to stop."""
    if response is None:
        return tries / 2
    if response.status_code < 500 and response.status_code not in (408, 429):
        return None
    try:
        asked = Retry().parse_retry_after(response.headers["Retry-After"])
    except (KeyError, InvalidHeader):
        return 2.0**tries
    return asked if asked <= _LONGEST_WAIT_SECONDS else None


def _keep(source: Path | str, path: Path) -> None:
    """Copy the file into place. A moved temporary file would keep its private permissions."""
    with atomically(path) as partial:
        shutil.copyfile(source, partial)


def _copy_from_mirror(mirror: Path, sha256: str, path: Path) -> None:
    named = [file for file in sorted(mirror.rglob("*")) if file.name == path.name]
    if not named:
        raise FishcountError(f"There is no file called {path.name} under {mirror}.")
    source = next((file for file in named if file_sha256(file) == sha256), None)
    if source is None:
        raise FishcountError(f"{named[0]} does not have the expected SHA-256 checksum.")
    _keep(source, path)
