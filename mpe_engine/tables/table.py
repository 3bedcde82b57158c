"""Open a table: choose its sheet, settle its columns and sort its rows."""

from __future__ import annotations

import re
from collections.abc import Iterator

from attrs import define

from mpe_engine.device.model import ColumnReading, Origin
from mpe_engine.errors import InputError, Notice, quote
from mpe_engine.files.decoding import decode
from mpe_engine.files.section import choose, located
from mpe_engine.files.source import SourceFile
from mpe_engine.tables.delimited import read_delimited
from mpe_engine.tables.headers import IGNORE, INPUT_KINDS
from mpe_engine.tables.layout import (
    Column,
    Layout,
    Overrides,
    find_layout,
    how_to_ignore,
    settle_columns,
)
from mpe_engine.tables.options import TableOptions
from mpe_engine.tables.sheet import Sheet, column_letters, is_blank, looks_numeric
from mpe_engine.tables.workbooks import is_workbook, read_workbook

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_NOTE_START = re.compile(
    r"(?:notes?|remarks?|comments?|source|註|注|備註|备注)\b|[*†#]|[^:]{1,40}[:：]$", re.I
)
_FIGURE_IN_NOTE = re.compile(r"[0-9] ?(?:dB|[mc]m\b|m?W\b)|simultan", re.I)
_LONGEST_NOTE_SHOWN = 200

Row = tuple[int, list[str]]
"""A row's number as the user sees it, and its cells, one for each column."""


@define
class Table:
    place: str
    origin: Origin
    columns: list[Column]
    rows: list[Row]
    decimal_mark: str | None
    warnings: list[Notice]
    problems: list[str]

    def with_key(self, *keys: str) -> list[Column]:
        return [column for column in self.columns if column.key in keys]

    def cell_place(self, row: int, column: Column) -> str:
        return f"{self.place}, row {row}, {column.label} (cell {column_letters(column.index)}{row})"


def open_table(file: SourceFile, options: TableOptions) -> Table:
    overrides = Overrides(options.columns)
    sheet, layout, warnings = _choose_sheet(file, options, overrides)
    place = _place(file, sheet)
    overrides.check_used(place, layout.columns)
    width = max(map(len, sheet.rows))
    headless = [overrides.column(index, "", []) for index in range(len(layout.columns), width)]
    problems: list[str] = []
    columns = settle_columns(place, layout.columns + headless, problems)

    rows, skipped = _sort_rows(sheet, layout, columns)
    if not rows:
        raise InputError(
            f"{place}: there are no modes below the header in row {layout.body_row}. Add a row."
        )
    columns = [
        c for c in columns if c.title or c.is_overridden or any(cells[c.index] for _, cells in rows)
    ]
    readings = tuple(
        ColumnReading(
            column_letters(c.index),
            c.title,
            None if c.key == IGNORE else c.key,
            c.unit and c.unit.symbol,
        )
        for c in columns
    )
    origin = Origin(
        file,
        sheet.name,
        readings,
        tuple((row, text[:_LONGEST_NOTE_SHOWN]) for row, text in skipped),
    )
    table = Table(place, origin, columns, rows, None, list(warnings), problems)
    table.decimal_mark = _decimal_mark(table, sheet, options)
    _check_unplaced_columns(table)
    for row, text in skipped:
        if _FIGURE_IN_NOTE.search(text):
            message = (
                f"Row {row} is not a mode, so what it states was not applied: "
                f"{text[:_LONGEST_NOTE_SHOWN]}"
            )
            table.warnings.append(Notice("note_not_applied", message))
    return table


def _place(file: SourceFile, sheet: Sheet) -> str:
    return f"{file.label}, sheet {sheet.name}" if sheet.name else file.label


def _choose_sheet(
    file: SourceFile, options: TableOptions, overrides: Overrides
) -> tuple[Sheet, Layout, tuple[Notice, ...]]:
    def score(rows: list[list[str]]) -> int:
        layout = find_layout(rows, overrides)
        return layout.score if layout else 0

    notices: tuple[Notice, ...] = ()
    if is_workbook(file):
        sheets = read_workbook(file)
        if options.sheet is not None:
            sheets = [_named_sheet(file, sheets, options.sheet)]
    else:
        text, notices = decode(file, options.encoding)
        sheets = [read_delimited(text, file.label, score)]

    found = [(sheet, layout) for sheet in sheets if (layout := find_layout(sheet.rows, overrides))]
    complete = [(sheet, layout) for sheet, layout in found if not layout.lacks]
    if len(complete) > 1:
        names = ", ".join(quote(sheet.name) for sheet, _ in complete)
        raise InputError(
            f"{file.label}: the sheets {names} each hold a table of modes. Choose one with --sheet."
        )
    if not complete:
        raise _no_header(file, found)
    others = [
        quote(sheet.name)
        for sheet in sheets
        if sheet is not complete[0][0] and any(any(map(looks_numeric, row)) for row in sheet.rows)
    ]
    if others:
        notices += (
            Notice(
                "sheets_not_read",
                "These sheets hold figures but no table of modes, and were not read: "
                f"{', '.join(others)}.",
            ),
        )
    return (*complete[0], notices)


def _named_sheet(file: SourceFile, sheets: list[Sheet], wanted: str) -> Sheet:
    by_name = {str(n): sheet for n, sheet in enumerate(sheets, 1)} | {
        str(s.name).strip().lower(): s for s in sheets
    }
    if wanted.strip().lower() not in by_name:
        names = ", ".join(quote(sheet.name) for sheet in sheets)
        raise InputError(f"{file.label}: there is no sheet {quote(wanted)}. Choose from: {names}.")
    return by_name[wanted.strip().lower()]


def _no_header(file: SourceFile, found: list[tuple[Sheet, Layout]]) -> InputError:
    mend = 'Rename the header, or say what it is with --column "Header=key".'
    if not found:
        return InputError(
            f"{file.label}: no header row was found. A table needs one row for each mode, "
            "under headers such as "
            '"Frequency (MHz)", "Power (dBm)" and "Gain (dBi)"; a device file must end in '
            f".toml. {mend}"
        )
    sheet, layout = max(found, key=lambda pair: pair[1].score)
    unknown = ", ".join(
        quote(column.title) for column in layout.columns if column.title and not column.key
    )
    return InputError(
        (
            f"{_place(file, sheet)}, row {layout.body_row}: the header has no column for "
            f"{' or for '.join(layout.lacks)}. "
        )
        + f"Not understood: {unknown}. " * bool(unknown)
        + mend
    )


def _sort_rows(
    sheet: Sheet, layout: Layout, columns: list[Column]
) -> tuple[list[Row], list[tuple[int, str]]]:
    """The rows that are modes, and the text of those that are not."""
    inputs = [column.index for column in columns if column.key in INPUT_KINDS]
    header_rows = [
        list(filter(None, row)) for row in sheet.rows[layout.first_row : layout.body_row]
    ]
    rows, skipped = [], []
    for index, cells in enumerate(sheet.rows):
        if not any(cells) or layout.first_row <= index < layout.body_row:
            continue
        cells += [""] * (len(columns) - len(cells))
        filled = list(filter(None, cells))
        if (
            index >= layout.body_row
            and filled not in header_rows
            and _is_mode(filled, [cells[n] for n in inputs])
        ):
            rows.append((index + 1, cells))
        elif not all(map(is_blank, filled)):
            skipped.append((index + 1, " | ".join(dict.fromkeys(filled))))
    return rows, skipped


def _is_mode(filled: list[str], inputs: list[str]) -> bool:
    """When in doubt a row is a mode, and its bad cells are reported."""
    if sum(cell[:1].isdigit() for cell in inputs) >= 2 and len(set(filled)) > 1:
        return True
    figures = sum(map(looks_numeric, inputs))
    if len(set(filled)) == 1:
        return figures > 0 and not re.search(r"[^\W\d]{4}", filled[0])
    if _NOTE_START.match(filled[0]):
        return figures >= 2 or (figures == 1 and not filled[0].endswith((":", "：")))
    return not all(map(is_blank, inputs))


def _decimal_mark(table: Table, sheet: Sheet, options: TableOptions) -> str | None:
    if options.decimal is not None:
        try:
            return _DECIMAL_MARKS[choose(options.decimal, _DECIMAL_MARKS)]
        except InputError as error:
            raise located("--decimal", error) from None
    if sheet.delimiter != ";":
        return None
    # Semicolons, plain decimal commas and not one decimal point: the file's locale is clear.
    inputs = table.with_key(*INPUT_KINDS)
    text = "\n".join(cells[column.index] for _, cells in table.rows for column in inputs)
    if re.search(r"[0-9]\.[0-9]", text) or not re.search(r"[0-9],(?![0-9]{3}(?![0-9]))[0-9]", text):
        return None
    doubtful = re.search(r"(?<![0-9])[1-9][0-9]{0,2},[0-9]{3}(?![0-9])", text)
    if doubtful:
        message = (
            f"This file has decimal commas, so {doubtful[0]} is read as "
            f"{doubtful[0].replace(',', '.')}, not as {doubtful[0].replace(',', '')}."
        )
        table.warnings.append(Notice("decimal_comma", message))
    return ","


def _cells_of(table: Table, column: Column) -> Iterator[Row]:
    return ((row, cells) for row, cells in table.rows if not is_blank(cells[column.index]))


def _check_unplaced_columns(table: Table) -> None:
    for column in table.columns:
        if column.key is not None:
            continue
        figures = [
            (row, cells[column.index])
            for row, cells in _cells_of(table, column)
            if looks_numeric(cells[column.index])
        ]
        has_decibels = any(re.search(r"[0-9] ?(?:dB|m?W\b)|±", cell, re.I) for _, cell in figures)
        if figures and (column.header.is_alarming or has_decibels):
            table.problems.append(
                f"{table.place}, {column.label}: may raise the exposure, but is not "
                "understood. Say what it is, "
                f'as in --column "{column_letters(column.index)}=gain". {how_to_ignore(column)}'
            )
        elif figures and not column.title and column.index > 0:
            table.problems.append(
                f"{table.cell_place(figures[0][0], column)}: {quote(figures[0][1])} is under "
                "no header. If a decimal "
                f"comma has split a cell, put that cell in quotes. {how_to_ignore(column)}"
            )
        elif column.header.is_alarming and any(_cells_of(table, column)):
            table.warnings.append(
                Notice(
                    "column_ignored",
                    f"The {column.label} may bear on the exposure, but was ignored.",
                )
            )
