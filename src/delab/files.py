"""Reading text and writing files safely."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from delab.errors import DelabError

_MARKS = {  # UTF-32 first: its mark begins like that of UTF-16
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def decode(content: bytes) -> str:
    """UTF-8, or what a byte-order mark says. Nothing is guessed."""
    encoding = next((e for e, marks in _MARKS.items() if content.startswith(marks)), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise DelabError(f"line {line} is not valid text; save the file as UTF-8") from None
    if "\0" in text:
        raise DelabError("it looks like UTF-16 without a byte-order mark; save it as UTF-8")
    return text


@contextmanager
def naming(file: Path) -> Iterator[None]:
    """Put the file into an OSError, since that of a full disk names none."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(file)) from None


def write_atomically(file: Path, content: bytes) -> None:
    """Replace a file so that a reader, a kill or a full disk meets only the old or the new one."""
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".{file.name}.{os.getpid()}.tmp")
    try:
        with naming(file):
            with draft.open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def remove_drafts(folder: Path) -> None:
    """Those of `write_atomically` whose writer was killed."""
    for draft in folder.glob(".*.*.tmp"):
        with suppress(OSError):
            if (writer := draft.suffixes[-2][1:]).isdigit() and not _is_alive(int(writer)):
                draft.unlink()


def _is_alive(process: int) -> bool:
    if os.name == "nt":  # there `kill` kills, and a draft that is still open cannot be removed
        return False
    try:
        os.kill(process, 0)
    except (ProcessLookupError, OverflowError):
        return False
    return True
