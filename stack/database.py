"""A look into a sidecar's database, whichever kind it is."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import psycopg2

from .waiting import DEADLINE_SECONDS

SQLITE = "sqlite:"


@contextmanager
def cursor_in(address: str) -> Iterator[Any]:
    """Each statement commits by itself, unless BEGIN has been run."""
    if address.startswith(SQLITE):
        file = address.removeprefix(SQLITE)
        connection = sqlite3.connect(file, timeout=DEADLINE_SECONDS, isolation_level=None)
    else:
        connection = psycopg2.connect(address)
        connection.autocommit = True
    with closing(connection):
        yield connection.cursor()


def query(address: str, sql: str, *parameters: Any) -> list[tuple[Any, ...]]:
    """Runs one statement, with `?` for each parameter."""
    with cursor_in(address) as cursor:
        if address.startswith(SQLITE):
            cursor.execute(sql, parameters)
        else:
            cursor.execute(sql.replace("?", "%s") if parameters else sql, parameters or None)
        return cursor.fetchall() if cursor.description else []


def table_names(address: str) -> list[str]:
    if not address.startswith(SQLITE):
        sql = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
    elif Path(address.removeprefix(SQLITE)).exists():
        sql = "SELECT name FROM sqlite_master WHERE type = 'table'"
    else:
        return []
    return sorted(name for (name,) in query(address, sql))


def is_untouched(address: str) -> bool:
    """Whether there is no SQLite file, or no table in PostgreSQL."""
    if address.startswith(SQLITE):
        return not Path(address.removeprefix(SQLITE)).exists()
    return not table_names(address)
