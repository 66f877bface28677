"""Any text file as UTF-8. The encoding is decided on the whole file."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from gistools.errors import AssumptionWarning, InputError
from gistools.readers.draft import Request

_BLOCK_BYTES = 1 << 22
_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Each code page with the letters that its users write. The first wins a tie.
_WESTERN = "éèêëàâäáãåæçíîïñóôöõøúùûüßœÉÀÅÄÖÜ°²³±µ\u00d7\u2013\u2014\u2019\u201c\u201d\u00a0"
_CODE_PAGES = {
    "cp1252": ("Windows-1252", _WESTERN),
    "mac_roman": ("Mac Roman", _WESTERN),
    "cp850": ("DOS 850", _WESTERN),
    "cp1250": ("Windows-1250", "áäéíóôöúüýčďěľňřšťůžąćęłńśźżőűăîşţČŘŠŽŁŚŻ°"),
}


def as_utf8(request: Request, path: Path) -> Path:
    """The file itself if it is UTF-8, else a copy that is."""
    with path.open("rb") as file:
        start = file.read(4096)
    wide = _wide_encoding(start)
    if not wide and len(re.findall(rb"[\x00-\x08\x0e-\x19]", start.rstrip(b"\0") or start)) > 1 + len(start) / 50:
        raise InputError(
            f"{request.label} is neither text nor a format that gistools reads. "
            "Save the table as CSV, Excel, Parquet or GeoPackage."
        )
    if not wide and _is_utf8(path):
        return path
    copy = request.workspace.scratch / request.workspace.name("utf8")
    with copy.open("w", encoding="utf-8", newline="") as out:
        try:
            out.writelines(codecs.iterdecode(_blocks(path), wide) if wide else _legacy_lines(request, path))
        except UnicodeError as error:
            raise request.damaged(f"{wide} text", error) from error
    return copy


def _wide_encoding(start: bytes) -> str | None:
    marked = next((name for mark, name in _MARKED if start.startswith(mark)), None)
    even, odd = start[::2].count(0), start[1::2].count(0)
    if marked or max(even, odd) < len(start) / 4 or min(even, odd) > len(start) / 50 or len(start) < 4:
        return marked
    return "utf-16-be" if even > odd else "utf-16-le"


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            yield block


def _is_utf8(path: Path) -> bool:
    try:
        for _ in codecs.iterdecode(_blocks(path), "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _lines(path: Path) -> Iterator[tuple[bytes, str | None]]:
    """Each line, with its text if it is UTF-8: files that were joined can be in two encodings."""
    with path.open(encoding="latin-1", newline="") as file:
        for line in file:
            data = line.encode("latin-1")
            try:
                yield data, data.decode()
            except UnicodeDecodeError:
                yield data, None


def _legacy_lines(request: Request, path: Path) -> Iterator[str]:
    words: set[bytes] = set()
    for data, text in _lines(path):
        if text is None and len(words) < 10_000:
            words.update(word for word in re.findall(rb"[A-Za-z\x80-\xff]+", data) if not word.isascii())
    encoding, name = _code_page(b" ".join(sorted(words)))
    example = max(sorted(words), key=len).decode(encoding, "replace")[:40]
    request.warn(
        f'{request.label} is not UTF-8 and was read as {name}. If "{example}" looks wrong, save it as CSV UTF-8.',
        AssumptionWarning,
    )
    for data, text in _lines(path):
        yield data.decode(encoding, "replace") if text is None else text


def _code_page(words: bytes) -> tuple[str, str]:
    if sum(map(len, re.findall(rb"[\xc0-\xff]{3,}", words))) > len(words) / 2:
        return "cp1251", "Windows-1251"

    def n_usual_letters(encoding: str) -> int:
        return sum(letter in _CODE_PAGES[encoding][1] for letter in words.decode(encoding, "replace"))

    best = max(_CODE_PAGES, key=n_usual_letters)
    return best, _CODE_PAGES[best][0]
