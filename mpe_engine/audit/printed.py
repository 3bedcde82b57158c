"""A figure as a table prints it, and whether a value would be printed so."""

from __future__ import annotations

from decimal import Decimal

from attrs import evolve, frozen

from mpe_engine.quantities import units
from mpe_engine.quantities.parse import Reading, read_quantity
from mpe_engine.quantities.spelling import normalise
from mpe_engine.tables.headers import KINDS
from mpe_engine.tables.layout import Column
from mpe_engine.tables.sheet import StoredNumber

AUDITED_KEYS = ("eirp", "erp", "power_density", "limit", "ratio", "min_distance")

# Laboratories round π, the numeric gain and 2.15 dB.
_CONSTANTS_TOLERANCE = 0.005
# A small figure may be printed as 0.000.
_KINDS = {key: evolve(KINDS[key], lowest=0.0) for key in AUDITED_KEYS}


@frozen
class Printed:
    column: Column
    key: str
    reading: Reading
    is_upper_bound: bool

    def shows(self, value: float) -> bool:
        reading = self.reading
        if abs(reading.value - value) <= _CONSTANTS_TOLERANCE * value:
            return True
        half = reading.last_digit / 2
        if (
            self.key in ("limit", "ratio", "power_density")
            and reading.unit.symbol != "%"
            and 0 < reading.number < 10
        ):
            # Spreadsheets drop the ".0" of a limit of 1.0, which is no rounding of 0.61.
            half = min(half, Decimal("0.05"))
        # Distances are properly rounded up.
        below = 2 * half if self.key == "min_distance" else half
        lowest = 0.0 if self.is_upper_bound else reading.unit.to_si(reading.number - below)
        return (
            lowest * (1 - 1e-4) <= value <= reading.unit.to_si(reading.number + half) * (1 + 1e-4)
        )


def read_printed(
    column: Column, text: str, unit: units.Unit | None, decimal_mark: str | None
) -> Printed:
    key = str(column.key)
    mark = None if isinstance(text, StoredNumber) else decimal_mark
    return Printed(
        column,
        key,
        read_quantity(text, _KINDS[key], unit, mark),
        normalise(text).startswith(("<", "≤")),
    )
