"""From a path to bytes, and from bytes to text."""

import bz2
import codecs
import gzip
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from encodings.aliases import aliases
from io import BytesIO
from pathlib import Path
from typing import Any

from bassym._checks import brief, did_you_mean
from bassym.errors import Choice, InputError, warn

_COMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh[1-9]1AY": bz2, b"\xfd7zXZ": lzma}
_USUAL_ENCODINGS = Choice.among(
    "encoding",
    [
        ("Western European", "cp1252"),
        ("Central European", "cp1250"),
        ("Cyrillic", "cp1251"),
        ("Japanese", "cp932"),
        ("Chinese", "gb18030"),
        ("Korean", "cp949"),
        ("old Mac", "mac-roman"),
    ],
)
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
CORRUPTION_ERRORS = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
# An Excel file's XML is many times larger than the text in its cells, so it has its own limit.
MAX_EXCEL_MARKUP = 200_000_000
CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_CONTROL_SHARE_OF_BINARY = 0.02  # Random bytes have a share of 0.1, and text has almost none.


@contextmanager
def reading(path: Any) -> Iterator[Path]:
    """Name the file in every error about it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {brief(path)}, but it must be the name of a file.")
    try:
        yield Path(os.path.expanduser(path))
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}", choice=error.choice) from None
    except MemoryError:
        raise InputError(
            f"{os.fspath(path)}: There is not enough memory to read this file. Use a part of it, "
            "or a larger machine."
        ) from None


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"The file holds more than {limit // 10**6:,} MB uncompressed, which is the limit. "
            "Use a part of it."
        )


def _unpacked(data: bytes, limit: int) -> bytes:
    for magic, compressor in _COMPRESSORS.items():
        if re.match(magic, data):
            with compressor.open(BytesIO(data)) as stream:
                return stream.read(limit + 1)
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
            if any(name.startswith("xl/") for name in names):
                _check_size(size, MAX_EXCEL_MARKUP)
                return data
            _check_size(size, limit)
            # The World Bank packs a table with descriptions of it.
            names = [name for name in names if not name.startswith("Metadata_")]
            if len(names) != 1:
                raise InputError("This archive is not an Excel file. Unpack it, or save it as CSV.")
            return archive.read(names[0])
    return data


def read_bytes(path: Path, limit: int) -> bytes:
    """Return a file's content, uncompressed, without ever holding more than `limit` bytes of it."""
    try:
        _check_size(path.stat().st_size, limit)
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.") from None
    try:
        # Twice, for a compressed Excel file, which is an archive itself.
        data = _unpacked(_unpacked(data, limit), limit)
    except InputError:
        raise
    except (*CORRUPTION_ERRORS, ValueError) as error:
        raise InputError(f"The compressed data is cut short or damaged ({error}).") from None
    except RuntimeError as error:  # A password, or a method of compression that Python lacks.
        raise InputError(f"The archive cannot be opened ({error}). Unpack it.") from None
    _check_size(len(data), limit)
    return data


def _likely_encoding(data: bytes) -> str | None:
    """Detect the encoding from a byte-order mark, UTF-16's zero bytes or an XML declaration."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 8 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", data)
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    """Return where a match at `start` ends, which is `start` if there is none."""
    match = pattern.match(text, start)
    return match.end() if match else start


def refuse_control_characters(text: str) -> None:
    """Refuse text that has any, naming the row."""
    if control := CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"Row {line} has the control character {control[0]!r}. If this is a binary file, save "
            "it as CSV or Excel."
        )


def decode(data: bytes, encoding: str | None) -> str:
    """Return text whose lines end in a line feed."""
    encoding = encoding or _likely_encoding(data)
    guessed = False
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"Byte {error.start} is not valid {encoding}. The file may be cut short; if it "
                "has another encoding, pass encoding=."
            ) from None
        if not data.decode("utf-8", "ignore").isascii() and not re.search(rb"[\x00-\x08]", data):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"Row {line} is not UTF-8. Mend it, or pass encoding=.",
                choice=_USUAL_ENCODINGS._replace(needs_the_user=True),
            ) from None
        table = "".join(bytes([n]).decode("cp1252", "ignore") or chr(n) for n in range(256))
        text = data.decode("latin-1").translate(table)
        guessed = True
    except (LookupError, TypeError, ValueError):
        known = sorted({name.replace("_", "-") for name in aliases.values()})
        raise InputError(
            f"encoding is {brief(encoding)}, which Python does not know."
            + did_you_mean(encoding, known)
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    opening = text[:10_000]
    if "\x00" in text or len(CONTROL.findall(opening)) > _CONTROL_SHARE_OF_BINARY * len(opening):
        refuse_control_characters(text)
    if not text or text.isspace():
        raise InputError("The file is empty.")
    if guessed and (first := re.search(r"[^\x00-\x7f]", text)):
        around = text[max(first.start() - 20, 0) : first.end() + 20]
        sample = re.findall(r"\w*[^\x00-\x7f]\w*", around)[0]
        warn(
            f"The file is not UTF-8, so it was read as Windows-1252, which gives {sample!r}. If "
            "that is wrong, pass encoding=.",
            _USUAL_ENCODINGS,
        )
    return text
