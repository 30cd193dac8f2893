"""Tables that map names to values, as people and spreadsheets save them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection
from typing import NamedTuple

from refimpl.errors import InputError, MalformedError
from refimpl.formats.text import Source

_DELIMITERS = ("\t", ";", ",", " ")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?])")

_Row = tuple[int, list[str]]


def read_pairs(
    source: Source, keys: Collection[str], columns: Columns, notice: Callable[[str], None]
) -> dict[str, str]:
    """The value of each of `keys` that the table lists.

    The delimiter and the column of the keys are those under which most keys are found. Rows about
    anything else are skipped, which covers headers and titles however they are worded.
    """
    rows, key, listed = _best_reading(source, keys)
    if not listed:
        example = f", such as {min(keys)!r}" if keys else ""
        cause = f"no row of two columns names a {columns.key} of the trees{example}"
        raise MalformedError(cause, source.name)
    column = None
    if any(sum(map(bool, cells)) > 2 for _, cells in listed):
        header = [cells for number, cells in rows if number < listed[0][0]][-1:]
        column = _value_column(header, listed, key, columns)
        if column is None:
            column = key + 1 if any(any(cells[key + 1 :]) for _, cells in listed) else key - 1
            notice(
                f"{source.name}: column {column + 1} is read as the {columns.value}; to choose "
                f"another, head it {columns.value!r}"
            )
    table: dict[str, str] = {}
    for number, cells in listed:
        name, others = cells[key], cells[:key] + cells[key + 1 :]
        value = "".join(others if column is None else cells[column : column + 1])
        if not value or _SPREADSHEET_ERROR.fullmatch(value):
            cause = f"the {columns.key} {name!r} has {repr(value) if value else 'nothing'}"
            raise InputError(f"{cause} for its {columns.value}", f"{source.name}:{number}")
        if table.setdefault(name, value) != value:
            cause = f"the {columns.key} {name!r} is listed with both {table[name]!r} and {value!r}"
            raise InputError(cause, f"{source.name}:{number}")
    return table


def _best_reading(source: Source, keys: Collection[str]) -> tuple[list[_Row], int, list[_Row]]:
    """All rows, the column of the keys, and the rows that have a key there."""
    lines = [
        (number, line)
        for number, line in enumerate(source.text.split("\n"), 1)
        if line.strip() and not line.startswith("sep=")
    ]
    best: tuple[list[_Row], int, list[_Row]] = ([], 0, [])
    most = 0
    for delimiter in _DELIMITERS:
        if delimiter not in source.text:
            continue
        rows = [(number, _cells(line, delimiter)) for number, line in lines]
        if all(sum(map(bool, cells)) <= 2 for _, cells in rows):  # empty cells are only padding
            rows = [(n, sorted(cells, key=lambda cell: not cell)) for n, cells in rows]
        wide = [row for row in rows if len(row[1]) > 1]
        found = {(i, cell) for _, cells in wide for i, cell in enumerate(cells) if cell in keys}
        for key, count in sorted(Counter(column for column, _ in found).items()):
            if count > most:
                listed = [row for row in wide if len(row[1]) > key and row[1][key] in keys]
                best, most = (rows, key, listed), count
    return best


def _value_column(
    header: list[list[str]], listed: list[_Row], key: int, columns: Columns
) -> int | None:
    """The column of known values, or with the right heading, or the only one with names."""
    width = max(len(cells) for _, cells in listed)
    texts = {
        column: [cells[column] for _, cells in listed if column < len(cells) and cells[column]]
        for column in range(width)
        if column != key
    }
    known = {column: sum(t in columns.values for t in own) for column, own in texts.items()}
    if max(known.values()):
        return max(known, key=known.__getitem__)
    for headings in header:
        # R leaves out the heading of the row numbers.
        numbered = len(headings) == width - 1 and "".join(texts.get(0, "")).isdigit()
        for match in (re.fullmatch, re.search):
            for column, heading in enumerate(headings, numbered):
                if column in texts and match(columns.headings, heading, re.I):
                    return column
    filled = [c for c, own in texts.items() if own and (c or not "".join(own).isdigit())]
    return filled[0] if len(filled) == 1 else None


def _cells(line: str, delimiter: str) -> list[str]:
    """The cells of a row, without quotes and padding."""
    if '"' in line:
        import csv

        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = []
    else:
        cells = line.split(None, 1) if delimiter == " " else line.split(delimiter)
    trimmed = [cell.strip() for cell in cells]
    return [cell[1:-1] if re.fullmatch("'.+'", cell) else cell for cell in trimmed]


class Columns(NamedTuple):
    """What a table's two columns hold."""

    key: str
    value: str
    headings: str
    """A pattern for the heading of the values, to find them in a wider table."""
    values: Collection[str] = ()
    """Values that are known to be right, for the same purpose."""
