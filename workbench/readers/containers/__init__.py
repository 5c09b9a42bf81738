"""Workbooks, binary files and JSON: formats that type their own cells."""

import re

from workbench.readers.recognising import Format, has, starts

FORMATS = (
    Format("parquet", "containers.columnar:read_parquet", starts(b"PAR1")),
    Format("arrow", "containers.columnar:read_arrow", starts(b"ARROW1", b"\xff\xff\xff\xff")),
    Format(
        "npy",
        "containers.arrays:read",
        lambda file: re.match(rb"\x93NUMPY|PK\x03\x04.{26}[^/]{1,99}\.npy", file.start, re.S),
    ),
    Format("xlsx", "containers.excel.workbook:read", starts(b"PK\x03\x04")),
    Format("sqlite", "containers.sqlite:read", starts(b"SQLite format 3\0")),
    Format("rds", "containers.rds:read", starts(b"X\n\0\0\0", b"A\n2\n1", b"A\n3\n26", b"RDX2\n", b"RDX3\n")),
    Format("netcdf", "containers.netcdf:read", starts(b"\x89HDF\r\n\x1a\n"), "steady_state", binary=True),
    Format("jsonl", "containers.json_lines:read", has(r'\A((#|//|```).*\n)*\s*(\[\s*)?\{\s*"')),
)
