"""A table or view of an SQLite database."""

import sqlite3
from contextlib import closing
from dataclasses import replace

from workbench.readers.base import File
from workbench.readers.in_memory import as_table
from workbench.readers.table import Table


def read(file: File) -> Table:
    with closing(sqlite3.connect(f"{file.path.absolute().as_uri()}?mode=ro", uri=True)) as database:
        # SQLite fills a last page that is cut short with zeros, and reads on.
        if file.path.stat().st_size % database.execute("pragma page_size").fetchone()[0]:
            raise EOFError("it ends in the middle of a page")
        listed = "select name from sqlite_master where type in ('table', 'view') and name not like 'sqlite_%'"
        name = file.choose("table", file.options.table, [row[0] for row in database.execute(listed)])
        cursor = database.execute('select * from "{}"'.format(name.replace('"', '""')))
        rows = cursor.fetchall()
    columns = {column[0]: [row[index] for row in rows] for index, column in enumerate(cursor.description)}
    return replace(as_table(columns, file.name), format="sqlite", detected={"table": name})
