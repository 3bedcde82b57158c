"""Read the input cells of one row."""

from __future__ import annotations

import re
from decimal import Decimal

from attrs import define, field

from mpe_engine.errors import InputError, quote
from mpe_engine.files.section import located
from mpe_engine.quantities import units
from mpe_engine.quantities.parse import Reading, cautious_of, parse_frequency_range, read_quantity
from mpe_engine.quantities.spelling import normalise
from mpe_engine.tables.headers import FREQUENCY_KEYS, INPUT_KINDS, POWER_KEYS, TEXT_KEYS
from mpe_engine.tables.layout import Column, how_to_ignore
from mpe_engine.tables.sheet import StoredNumber, is_blank
from mpe_engine.tables.table import Table

_AT_DISTANCE = re.compile(r"(.*?) ?(?:@|\bat\b) ?(.+)")
_UPPER_BOUND = re.compile(r"(?:<=?|≤|≦) ?(.*)")
_TOLERANCE_ALONE = re.compile(r"(?:±|\+ ?/? ?-)")
# SAR exclusion sheets write "<5" for a device in contact with the body.
_CONTACT_M = 0.005
_NO_TOLERANCE = Reading(1.0, Decimal(0), units.TOLERANCE.unit("dB"))


@define
class RowValues:
    number: int
    texts: dict[str, str] = field(factory=dict)
    readings: dict[str, Reading] = field(factory=dict)
    frequencies_hz: dict[str, tuple[float, float]] = field(factory=dict)
    chain_gains: list[float] = field(factory=list)
    distance_is_bound: bool = False


class CellReader:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._text_columns = [(c.index, str(c.key)) for c in table.with_key(*TEXT_KEYS)]
        self._input_columns = [(c, str(c.key)) for c in table.with_key(*INPUT_KINDS)]

    def read(self, number: int, cells: list[str]) -> RowValues | None:
        """The row's values; or None, with each bad cell added to the table's problems."""
        row = RowValues(number)
        for index, key in self._text_columns:
            if not is_blank(cells[index]):
                row.texts[key] = str(cells[index])
        is_sound = True
        for column, key in self._input_columns:
            if is_blank(cells[column.index]):
                continue
            try:
                self._read_cell(row, column, key, cells[column.index])
            except InputError as error:
                self._table.problems.append(
                    str(located(self._table.cell_place(number, column), error))
                )
                is_sound = False
        return row if is_sound else None

    def _read_cell(self, row: RowValues, column: Column, key: str, text: str) -> None:
        mark = None if isinstance(text, StoredNumber) else self._table.decimal_mark
        kind, unit = INPUT_KINDS[key], column.unit
        if key in FREQUENCY_KEYS:
            range_hz = parse_frequency_range(text, unit, mark)
            if row.frequencies_hz.setdefault(key, range_hz) != range_hz:
                raise InputError(
                    f"{quote(text)} disagrees with the other frequency column. "
                    f"{how_to_ignore(column)}"
                )
            return
        if key == "field_strength":
            text = self._without_measuring_distance(row, column, text)
        elif key == "distance":
            text = _without_contact_bound(row, column, text, mark)
        elif key == "duty_cycle" and unit is None:
            unit = _unit_of_bare_duty(text, mark)
        elif (
            key in POWER_KEYS and not text[0].isdigit() and _TOLERANCE_ALONE.match(normalise(text))
        ):
            key, kind, unit = (
                "tune_up",
                units.TOLERANCE,
                _NO_TOLERANCE.unit if unit and unit.db_per_decade else None,
            )
        elif (
            key == "tune_up"
            and re.match(r"-? ?[0-9].*(?:±|\+/?-)", normalise(text))
            and unit
            and unit.db_per_decade
        ):
            key, kind, unit = "target_power", units.POWER, None

        reading = read_quantity(text, kind, unit, mark)
        if key == "power_or_tune_up":
            if reading.tolerance is None:
                raise InputError(
                    f"{quote(text)} could be a tolerance in dB or the highest power. "
                    "Say which with "
                    f'--column "{column.title}=tune_up" or "{column.title}=max_power"'
                )
            key = "target_power"
        if key == "chain_gain":
            row.chain_gains.append(reading.highest)
        else:
            _keep(row, column, key, reading)

    def _without_measuring_distance(self, row: RowValues, column: Column, text: str) -> str:
        split = _AT_DISTANCE.fullmatch(normalise(text))
        distance = split[2] if split else column.header.at_distance
        if distance:
            _keep(row, column, "measured_at", read_quantity(distance, units.DISTANCE))
        return split[1] if split else text


def _without_contact_bound(row: RowValues, column: Column, text: str, mark: str | None) -> str:
    if text[0].isdigit():
        return text
    text = normalise(text).removeprefix("d=")
    bound = _UPPER_BOUND.fullmatch(text)
    if bound and read_quantity(bound[1], units.DISTANCE, column.unit, mark).value == _CONTACT_M:
        row.distance_is_bound = True
        return bound[1]
    return text


def _unit_of_bare_duty(text: str, mark: str | None) -> units.Unit | None:
    """Above 1 a bare duty cycle can only be a percentage. Up to 1 it is ambiguous."""
    try:
        return (
            units.SHARE.unit("%")
            if read_quantity(text, units.RATIO, None, mark).value > 1
            else None
        )
    except InputError:
        return None


def _keep(row: RowValues, column: Column, key: str, reading: Reading) -> None:
    """Two columns of one quantity must agree, and the more cautious figure counts."""
    other = row.readings.setdefault(key, reading)
    if other is reading:
        return
    if not reading.agrees_with(other):
        mine, theirs = (f"{r.number} {r.unit.symbol}".strip() for r in (reading, other))
        converted = f" ({other.unit.from_si(reading.value):.4g} {other.unit.symbol})" * (
            other.unit != reading.unit
        )
        raise InputError(
            f"{mine}{converted} disagrees with {theirs} in an earlier column, and both are "
            f"read as {key}. "
            f"Correct one. {how_to_ignore(column)}"
        )
    row.readings[key] = cautious_of(INPUT_KINDS[key], other, reading)
