"""A user's file as bytes and as text."""

import codecs
import stat
from pathlib import Path

from configs.errors import InputError

# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
LEGACY_ENCODING = "cp1252"


def read_bytes(path: Path, limit_mb: int) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError("is not a file")
        check_size(status.st_size, limit_mb)
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def check_size(size_bytes: int, limit_mb: int) -> None:
    if size_bytes > limit_mb * 1e6:
        raise InputError(f"its {size_bytes / 1e6:,.0f} MB are above the limit of {limit_mb:,} MB")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, with plain line ends, and the encoding that gave it."""
    name = encoding or _likely_encoding(data)
    try:
        text = data.decode(name, "strict" if encoding else "replace")
    except UnicodeError as error:
        raise InputError(f"is not text in {name}: {error}") from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"is not text: line {line} holds a NUL byte")
    return text, name


def _likely_encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if data.isascii():
        return "utf-8"
    # A stray byte does not outweigh the letters that are valid UTF-8.
    text = data.decode("utf-8", "replace")
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    return "utf-8" if valid > invalid else LEGACY_ENCODING
