"""Student Performance: found on this computer, or downloaded once."""

import os
from importlib.resources import files
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from fairlasso.errors import InputError

FILE_NAME = "student-por.csv"
URL = "https://archive.ics.uci.edu/static/public/320/student+performance.zip"
SHA256 = "a7594a11d7771c0efe1a740824e0e833da9c4cad07c39a9766a874575563fb3f"
_TIMEOUT_SECONDS = 4


def student_file() -> bytes:
    for folder in _folders():
        path = folder / FILE_NAME
        if path.is_file():
            return path.read_bytes()
    return _download()


def _folders() -> list[Path]:
    chosen = os.environ.get("FAIRLASSO_DATA")
    checkout = Path(__file__).parents[3]
    installed = Path(str(files("fairlasso_data").joinpath("crime.csv"))).parent
    return [*([Path(chosen)] if chosen else []), Path("data"), checkout / "data", installed]


def _download() -> bytes:
    import pooch  # slow to import, and seldom needed

    def unpack(url: str, output: str, owner: Any) -> None:
        # The hash is the CSV's, because the archives around it get repacked.
        archive = BytesIO()
        pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)(url, archive, owner)
        with ZipFile(archive) as outer, ZipFile(BytesIO(outer.read("student.zip"))) as inner:
            Path(output).write_bytes(inner.read(FILE_NAME))

    pooch.get_logger().setLevel("WARNING")
    try:
        path = pooch.retrieve(
            URL, f"sha256:{SHA256}", FILE_NAME, pooch.os_cache("fairlasso"), downloader=unpack
        )
    except (OSError, ValueError, KeyError, BadZipFile) as error:
        cause = (
            "it could not be downloaded"
            if isinstance(error, OSError)
            else "the download was not the expected file"
        )
        raise InputError(
            f"Student Performance is not on this computer, and {cause}. Get {FILE_NAME} from "
            f"{URL} (it is inside student.zip). Then upload it, or put it in data/ or in the "
            "folder that FAIRLASSO_DATA names."
        ) from error
    return Path(path).read_bytes()
