"""The XML parts inside an XLSX file, read in bounded memory.

The usual libraries were measured, and neither fits:

- python-calamine 0.11 is the fastest, but reads #N/A as an empty cell, which would become a demand of 0. It
  also fills the rectangle up to the last cell: a 5 KB file with one stray cell in Z1048576 took 840 MB.
- openpyxl 3.1 (read-only) took three times as long as this reader, 8 of the 10 s allowed for 100,000 rows
  of ten columns. It also builds a whole row in memory: an 83 KB file of empty cells took over 2 GB.
- Both read a formula that was never calculated as its placeholder, 0.
"""

import io
import zlib
from collections.abc import Iterable, Iterator
from typing import NoReturn
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from pydantic import ValidationError

from solver_core.formats.messages import bad_file

_CHUNK = 2**15
# Each is far beyond what a spreadsheet program writes.
_DEEPEST = 100
_MOST_NAMES = 5_000
_LONGEST_TOKEN = 2**20
_MOST_ELEMENTS = 200_000
# What zipfile, zlib and expat raise for broken bytes, and the handlers for a broken number or index.
_DAMAGE = (
    BadZipFile,
    zlib.error,
    expat.ExpatError,
    EOFError,
    OSError,
    RuntimeError,
    LookupError,
    ValueError,
    OverflowError,
)


def damaged(*_: object) -> NoReturn:
    raise bad_file("is damaged, or is not a workbook; save it again as .xlsx or .csv") from None


def locked() -> NoReturn:
    raise bad_file("has a password; save it with none")


class Handler:
    """Takes the events of one part. A subclass keeps `depth`, and clears `pieces` to collect some text."""

    def __init__(self) -> None:
        self.depth = 0
        self.pieces: list[str] = []

    def prepared(self, chunk: bytes) -> bytes:
        """A chunk of the part, as it is to be parsed."""
        return chunk

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, tag: str) -> None:
        self.depth -= 1
        self.pieces.clear()


class _Elements(Handler):
    def __init__(self, paths: tuple[str, ...]) -> None:
        super().__init__()
        self.open: list[str] = [""]
        self.found: dict[str, list[dict[str, str]]] = {path: [] for path in paths}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        self.open[self.depth :] = [local(tag)]
        found = self.found.get("/".join(self.open[-2:]))
        if found is not None:
            found.append({local(name): value for name, value in attributes.items()})
            if len(found) > _MOST_ELEMENTS:
                damaged()


def local(name: str) -> str:
    """A name without its namespace prefix."""
    return name.rpartition(":")[2]


def feed(chunks: Iterable[bytes], handler: Handler, encoding: str | None = None) -> Iterator[None]:
    """Parses XML for a handler, pausing after each chunk. `encoding` overrules what the XML declares."""
    parser = expat.ParserCreate(encoding)
    parser.buffer_text = True
    parser.StartElementHandler = handler.start
    parser.EndElementHandler = handler.end
    parser.CharacterDataHandler = handler.pieces.append
    parser.StartDoctypeDeclHandler = damaged
    fed = 0
    try:
        for chunk in chunks:
            parser.Parse(chunk)
            fed += len(chunk)
            waiting = max(fed - parser.CurrentByteIndex, sum(map(len, handler.pieces)))
            if waiting > _LONGEST_TOKEN or handler.depth > _DEEPEST or len(parser.intern) > _MOST_NAMES:
                damaged()
            yield
        parser.Parse(b"", True)
    except ValidationError:
        raise
    except _DAMAGE:
        damaged()
    yield


class Package:
    """A zipped workbook whose unpacked size is within a limit."""

    def __init__(self, content: bytes, max_unpacked_mb: int) -> None:
        try:
            self._zip = ZipFile(io.BytesIO(content))
        except _DAMAGE:
            damaged()
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()}
        # zipfile stops at the size that a part declares, so the declared sizes are a true limit.
        self._unread = sum(part.file_size for part in self._zip.infolist())
        if self._unread > max_unpacked_mb * 2**20:
            size = f"unpacks to {-(-self._unread // 2**20):,} MiB; the limit is {max_unpacked_mb:,} MiB"
            raise bad_file(f"{size}. Remove other sheets and columns, or split the file")

    def has(self, name: str) -> bool:
        return name in self._parts

    def elements(self, name: str, *paths: str) -> list[list[dict[str, str]]]:
        """For each `parent/child` path, the attributes of its elements."""
        handler = _Elements(paths)
        self.read(name, handler)
        return list(handler.found.values())

    def read(self, name: str, handler: Handler) -> None:
        for _ in self.parse(name, handler):
            pass

    def parse(self, name: str, handler: Handler) -> Iterator[None]:
        """Feeds a part to the handler, pausing after each chunk."""
        return feed(map(handler.prepared, self._chunks(name)), handler)

    def unpacked(self) -> dict[str, bytes]:
        """Every part but the pictures, each cut off at the size that it declares."""
        wanted = (name for name in self._parts if name.endswith((".xml", ".bin", ".rels", "mimetype")))
        try:
            return {self._parts[name].filename: b"".join(self._chunks(name)) for name in wanted}
        except _DAMAGE:
            damaged()

    def _chunks(self, name: str) -> Iterator[bytes]:
        part = self._parts[name.lower()]
        self._unread -= part.file_size
        if self._unread < 0 or part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            damaged()
        with self._zip.open(part) as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk
