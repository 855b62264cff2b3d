"""Workbooks that no installed library can write."""

import struct


def xls(rows):
    """The least that makes an Excel 97 file: one stream of records, in a compound document."""

    def record(kind, form, *values):
        return struct.pack("<HH" + form, kind, struct.calcsize("<" + form), *values)

    def cell(row, column, value):
        if value is None:
            return record(6, "3HdHIH4s", row, column, 0, 0, 1, 0, 4, b"B\0\x0a\0")  # =NA()
        return record(0x203, "3Hd", row, column, 0, value)

    book, sheet, end = *(record(0x809, "HH12x", 0x600, kind) for kind in (5, 16)), record(10, "")
    cells = b"".join(cell(r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row))
    stream = book + record(0x85, "IHBB1s", 37, 0, 1, 0, b"A") + end + sheet + cells + end

    def entry(name, kind, child, first, size):
        text = name.encode("utf-16-le")
        return struct.pack(
            "<64sHBB3i36xiQ", text, len(text) + 2, kind, 1, -1, -1, child, first, size
        )

    signature, sizes = bytes.fromhex("d0cf11e0a1b11ae1"), (62, 3, 0xFFFE, 9, 6)
    header = struct.pack("<8s16x5H10x9i", signature, *sizes, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    chain = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    padded = [header.ljust(512, b"\xff"), chain.ljust(512, b"\xff"), directory.ljust(512, b"\0")]
    return b"".join(padded) + stream.ljust(4096, b"\0")
