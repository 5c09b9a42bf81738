"""Workbooks, binary files and JSON: formats that type their own cells."""

import re

from workbench.readers.recognising import Format, has, starts

FORMATS = (
    Format("parquet", "containers.binary:read_parquet", starts(b"PAR1")),
    Format("arrow", "containers.binary:read_arrow", starts(b"ARROW1", b"\xff\xff\xff\xff")),
    Format(
        "npy",
        "containers.binary:read_npy",
        lambda file: re.match(rb"\x93NUMPY|PK\x03\x04.{26}[^/]{1,99}\.npy", file.start, re.S),
    ),
    Format("xlsx", "containers.workbook:read", starts(b"PK\x03\x04")),
    Format("sqlite", "containers.binary:read_sqlite", starts(b"SQLite format 3\0")),
    Format("rds", "containers.binary:read_rds", starts(b"X\n\0\0\0", b"A\n2\n1", b"A\n3\n26", b"RDX2\n", b"RDX3\n")),
    Format("jsonl", "containers.binary:read_json", has(r'\A((#|//|```).*\n)*\s*(\[\s*)?\{\s*"')),
)
