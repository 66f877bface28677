"""Excel's two binary formats, built here record by record, since no library of ours writes them."""

import struct
import zipfile

TREES = [["tag", "species", "dbh"], ["007", "hêtre", 12.5], ["012", "ash", 30.0]]
ROWS = [tuple(row) for row in TREES[1:]]
FREE, END, FAT_SECTOR = 0xFFFFFFFF, 0xFFFFFFFE, 0xFFFFFFFD


def biff8(kind, body=b""):
    return struct.pack("<HH", kind, len(body)) + body


def xls_stream():
    def begin(part):
        return biff8(0x809, struct.pack("<HH12x", 0x600, part))

    def book(sheet_offset):
        return begin(5) + biff8(0x85, struct.pack("<IHBB", sheet_offset, 0, 5, 0) + b"trees") + biff8(0xA)

    def cell(row, column, value):
        at = struct.pack("<HHH", row, column, 0)
        if isinstance(value, str):
            return biff8(0x204, at + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return biff8(0x203, at + struct.pack("<d", value))

    cells = b"".join(cell(r, c, value) for r, row in enumerate(TREES) for c, value in enumerate(row))
    return book(len(book(0))) + begin(0x10) + cells + biff8(0xA)


def compound_file(stream):
    """Sector 0 is the allocation table, 1 the directory, and 2 to 9 the stream."""

    def entry(name, kind, child, start, size):
        name = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBBIII36xIQ", name, len(name), kind, 1, FREE, FREE, child, start, size)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H6x10I", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, END, 0, END, 0, 0
    )
    table = struct.pack("<10I", FAT_SECTOR, END, *range(3, 10), END)
    directory = entry("Root Entry", 5, 1, END, 0) + entry("Workbook", 2, FREE, 2, 4096)
    parts = header.ljust(512, b"\xff"), table.ljust(512, b"\xff"), directory.ljust(512, b"\0")
    return b"".join(parts) + stream.ljust(4096, b"\0")


def test_xls(read_text):
    assert read_text(compound_file(xls_stream()), "stems.xls").rows == ROWS


def biff12(kind, body=b""):
    return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(body)]) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def test_xlsb(read, tmp_path):
    sheet = biff12(0x81) + biff12(0x94, struct.pack("<4I", 0, 2, 0, 2)) + biff12(0x91)
    for number, row in enumerate(TREES):
        sheet += biff12(0, struct.pack("<I13x", number))
        for column, value in enumerate(row):
            at = struct.pack("<I4x", column)
            sheet += biff12(6, at + wide(value)) if isinstance(value, str) else biff12(5, at + struct.pack("<d", value))
    listed = biff12(0x9C, struct.pack("<II", 0, 1) + wide("rId1") + wide("trees"))
    link = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'.format
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    with zipfile.ZipFile(tmp_path / "stems.xlsb", "w") as archive:
        archive.writestr("_rels/.rels", link(f"{kind}officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/workbook.bin", biff12(0x83) + listed + biff12(0x90) + biff12(0x84))
        archive.writestr("xl/_rels/workbook.bin.rels", link(f"{kind}worksheet", "worksheets/sheet1.bin"))
        archive.writestr("xl/worksheets/sheet1.bin", sheet + biff12(0x92) + biff12(0x82))
    assert read(tmp_path / "stems.xlsb").rows == ROWS
