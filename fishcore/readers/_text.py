"""Read a file of bounded size, and decode it however it was saved."""

import codecs
import re
import tomllib
import warnings
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from fishcore.errors import InputError, InputWarning
from fishcore.files.copies import read_once

LARGEST_FILE_MB = 200
_LARGEST_TOML_MB = 5
CODE_FENCE = "```"
_PLAIN = (  # what word processors, web pages and East Asian keyboards put in place of ASCII
    dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F, 0x3000), " ")
    | dict.fromkeys((0x200B, 0x200E, 0x200F, 0xFEFF), "")
    | {0x2212: "-"}
    | {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}
)
_STRAIGHT_QUOTES = {0x201C: '"', 0x201D: '"', 0x2018: "'", 0x2019: "'"}
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_SAMPLE = 1_000_000  # characters, from which to judge an encoding
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}")
_GARBLED = re.compile(r"^[^#\n]*?([^\0-\x7f]{3,20})", re.MULTILINE)  # western words do not run so many accents together


def read_text(path: Path | str) -> str:
    """A file's text, from UTF-8, UTF-16 or Windows-1252. Each line ends in a line feed."""
    return decode(path, read_bytes(path))


def read_toml(path: Path | str) -> dict[str, Any]:
    """A TOML file's tables."""
    text = decode(path, read_bytes(path, _LARGEST_TOML_MB))
    with suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    as_typed = re.sub(f"(?m)^{CODE_FENCE}.*", "", plain(text).translate(_STRAIGHT_QUOTES))
    try:
        return tomllib.loads(as_typed)
    except RecursionError:
        raise InputError(f"{path} nests its lists or tables too deeply to be read.") from None
    except ValueError as error:
        line = re.search(r"at line (\d+)", str(error))
        shown = as_typed.split("\n")[int(line[1]) - 1].strip()[:60] if line else ""
        advice = f" In {shown!r}, check for quotes around text, and a point in decimals." if shown else ""
        raise InputError(f"{path} is not valid TOML: {error}.{advice}") from None


def read_bytes(path: Path | str, most_mb: int = LARGEST_FILE_MB) -> bytes:
    """A file's contents, which within `fixed_inputs` are those that it had when it was first read."""
    if not isinstance(path, Path | str):
        raise InputError(f"Expected the path of a file, not a value of type {type(path).__name__}.")
    return read_once(path, partial(read_from_disk, path, most_mb))


def read_from_disk(path: Path | str, most_mb: int = LARGEST_FILE_MB) -> bytes:
    """A file's contents now. A pipe or a device does not know its size, so the limit is on what is read."""
    try:
        with Path(path).open("rb") as file:
            # By the megabyte: one read up to the limit would reserve that much memory for the smallest file.
            raw = b"".join(islice(iter(partial(file.read, 10**6), b""), most_mb + 1))
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    if len(raw) > most_mb * 10**6:
        raise InputError(f"{path} is over the limit of {most_mb} MB. Cut it to what is needed.")
    return raw


def decode(path: Path | str, raw: bytes) -> str:
    """Bytes as text. Any that are not UTF-8 are Windows-1252, as a file that two programs have edited may hold both."""
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        with suppress(UnicodeDecodeError):
            raw = raw.decode("utf-16").encode()
    if b"\0" in raw:
        line = raw.count(b"\n", 0, raw.index(b"\0")) + 1
        raise InputError(
            f"{path} is not a text file: line {line} holds a NUL byte. Save it as plain text or CSV, in UTF-8."
        )
    raw = raw.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    raw += b"" if raw.endswith(b"\n") else b"\n"
    with suppress(UnicodeDecodeError):
        return raw.decode()
    if _UTF8_LETTER.search(raw, 0, _SAMPLE):
        text = raw.decode(errors="surrogateescape").translate(_STRAY_BYTES)
    else:
        text = raw.decode("cp1252", "replace")
    if garbled := _GARBLED.search(text, 0, _SAMPLE):
        message = (
            f"{path} is not in UTF-8. Read as Windows-1252, it has {garbled[1]!r}. If that is wrong, save as UTF-8."
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return text


def plain(text: str) -> str:
    """Text with ASCII in place of the typographic minus, no-break spaces and full-width characters."""
    return text.translate(_PLAIN)
