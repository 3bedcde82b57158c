"""Compare each printed figure of a table with the engine's own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import ClassVar

from attrs import evolve, frozen

from mpe_engine import physics
from mpe_engine.assess.jurisdiction import Jurisdiction
from mpe_engine.assess.results import ModeResult, Result
from mpe_engine.audit.causes import probable_cause
from mpe_engine.audit.printed import AUDITED_KEYS, Printed, read_printed
from mpe_engine.device.model import Device, Mode
from mpe_engine.engine import Date, Engine, argument, assessment_date
from mpe_engine.errors import InputError, Notice, raise_problems
from mpe_engine.files.section import FORMAT_VERSION, located
from mpe_engine.quantities import display, units
from mpe_engine.quantities.parse import parse_quantity
from mpe_engine.tables.devices import read_modes
from mpe_engine.tables.layout import Column
from mpe_engine.tables.sheet import is_blank
from mpe_engine.tables.table import Table

# Limits and minimum distances do not depend on it, and nothing else is compared without one.
_STAND_IN_DISTANCE_M = 1.0


@frozen
class Finding:
    row: int
    mode: str
    column: str
    quantity: str
    printed: float
    recomputed: float
    printed_text: str
    recomputed_text: str
    understates: bool
    probable_cause: str


@frozen
class Audit:
    DERIVED: ClassVar = ("format_version",)
    format_version: ClassVar[int] = FORMAT_VERSION

    findings: tuple[Finding, ...]
    figures_checked: int
    rules: tuple[str, ...]
    tier: str
    warnings: tuple[Notice, ...]


@frozen
class _Row:
    number: int
    mode: Mode
    printed: list[Printed]


def audit_table(
    engine: Engine,
    table: Table,
    jurisdictions: Sequence[str],
    *,
    gain: str | None,
    distance: str | None,
    tier: str | None,
    on: Date,
) -> Audit:
    distance_m = (
        engine.config.distance_m
        if distance is None
        else argument("distance", parse_quantity, distance, units.DISTANCE)
    )
    default_gain = None if gain is None else argument("gain", parse_quantity, gain, units.GAIN)
    rows = list(_read_rows(table, default_gain, distance_m))
    raise_problems(table.problems)
    if not any(row.printed for row in rows):
        raise InputError(
            f"{table.place}: no printed EIRP, density, limit, ratio or distance was "
            "found to check. "
            'Name its column, as in --column "Header=power_density".'
        )

    registry, date = engine._registry, assessment_date(on)
    candidates = [rules.rule_set.key for rules in engine._select(jurisdictions, on)]
    named = {
        column.index: registry.jurisdiction(column.header.qualifier, date).rule_set.key
        for column in table.with_key("limit")
        if column.header.qualifier and registry.catalog.knows(column.header.qualifier)
    }
    # An edition that the user pinned outranks the one in force.
    pinned = {key.partition("@")[0]: key for key in candidates}
    named = {index: pinned.get(key.partition("@")[0], key) for index, key in named.items()}
    if not jurisdictions and len(set(named.values())) == 1:
        candidates = list(named.values())[:1]
    modes = tuple(row.mode for row in rows)
    device = Device(table.place, modes, simultaneous=())
    evaluation = engine.evaluate(
        device, [*candidates, *named.values()], tier=tier, on=on, all_exemptions=False
    )
    results = {result.rules.rule_set.key: result for result in evaluation.results}

    def mismatches(key: str) -> list[tuple[_Row, Printed, Result, ModeResult]]:
        found = []
        for index, row in enumerate(rows):
            for printed in row.printed:
                result = results[named.get(printed.column.index, key)]
                if not _agrees(printed, result.modes[index], row.printed):
                    found.append((row, printed, result, result.modes[index]))
        return found

    # One table follows one rule set. Of several, the one that fits it best is taken.
    best = min(candidates, key=lambda key: len(mismatches(key)))
    others = registry.usable(date)
    findings, warnings = [], list(table.warnings)
    for row, printed, result, mode in mismatches(best):
        right = _recomputed(printed.key, mode)
        if right is None:
            raise located(
                table.cell_place(row.number, printed.column),
                f"{result.rules.rule_set.key} has no limit here to check it against. Choose "
                "other rules with -j",
            )
        findings.append(_finding(row, printed, right, mode, result, others))
    if len(candidates) > 1:
        warnings.append(
            Notice(
                "rules_chosen",
                f"Of {', '.join(candidates)}, {best} fits the table best and is used; -j chooses.",
            )
        )
    used = tuple(dict.fromkeys((best, *named.values())))
    warnings += (
        w
        for key in used
        for w in results[key].warnings
        if w.code in ("unverified_rule", "superseded_edition", "rule_check_failed")
    )
    return Audit(
        tuple(findings),
        sum(len(row.printed) for row in rows),
        used,
        results[best].tier,
        tuple(dict.fromkeys(warnings)),
    )


def _read_rows(
    table: Table, default_gain: float | None, default_distance_m: float | None
) -> Iterator[_Row]:
    cells_by_row = dict(table.rows)
    columns = table.with_key(*AUDITED_KEYS)
    density_unit = next((column.unit for column in table.with_key("power_density")), None)
    for values, mode, _ in read_modes(table, default_gain, radiated_is_printed=True):
        is_derived = "field_strength" in values.readings or (
            mode.transmitter.gain is not None and any("power" in key for key in values.readings)
        )
        printed = []
        for column in columns:
            text = cells_by_row[values.number][column.index]
            if not is_blank(text) and (is_derived or column.key not in ("eirp", "erp")):
                printed += _read_cell(table, values.number, column, text, density_unit)
        distance_m = mode.distance_m or default_distance_m
        if distance_m is None and any(
            figure.key in ("power_density", "ratio") for figure in printed
        ):
            table.problems.append(
                f"{mode.place}: there is no distance. Add a column, or --distance 20cm."
            )
        yield _Row(
            values.number, evolve(mode, distance_m=distance_m or _STAND_IN_DISTANCE_M), printed
        )


def _read_cell(
    table: Table, row: int, column: Column, text: str, density_unit: units.Unit | None
) -> list[Printed]:
    # A bare "Limit" beside a density is in the density's unit.
    unit = column.unit or (density_unit if column.key == "limit" else None)
    try:
        return [read_printed(column, text, unit, table.decimal_mark)]
    except InputError as error:
        table.problems.append(str(located(table.cell_place(row, column), error)))
        return []


def _recomputed(key: str, mode: ModeResult) -> float | None:
    return {
        "eirp": mode.eirp_w,
        "erp": mode.eirp_w / physics.DIPOLE_GAIN,
        "power_density": mode.power_density_w_m2,
        "limit": mode.limit_w_m2,
        "ratio": mode.ratio,
        "min_distance": mode.min_distance_m,
    }[key]


def _agrees(printed: Printed, mode: ModeResult, row: list[Printed]) -> bool:
    right = _recomputed(printed.key, mode)
    if right is None:
        return False
    if printed.shows(right) or (
        printed.key in ("eirp", "erp") and printed.shows(right * mode.time_factor)
    ):
        return True
    # It may have been worked out from earlier figures of the row, as those were rounded.
    carried = {}
    for earlier in row:
        exact = _recomputed(earlier.key, mode)
        if exact and earlier.reading.value and earlier.shows(exact):
            carried[earlier.key] = earlier.reading.value / exact
    eirp, limit = carried.get("eirp", 1.0), carried.get("limit", 1.0)
    factors = {
        "power_density": eirp,
        "ratio": carried.get("power_density", eirp) / limit,
        "min_distance": (eirp / limit) ** 0.5,
    }
    return printed.shows(right * factors.get(printed.key, 1.0))


def _finding(
    row: _Row,
    printed: Printed,
    right: float,
    mode: ModeResult,
    result: Result,
    others: list[Jurisdiction],
) -> Finding:
    reading = printed.reading
    return Finding(
        row=row.number,
        mode=mode.name,
        column=printed.column.title,
        quantity=printed.key,
        printed=reading.value,
        recomputed=right,
        printed_text=f"{reading.number} {reading.unit.symbol}".strip(),
        recomputed_text=(
            f"{display.figure(reading.unit.from_si(right))} {reading.unit.symbol}"
        ).strip(),
        understates=reading.value > right if printed.key == "limit" else reading.value < right,
        probable_cause=probable_cause(printed, right, mode, result.rules, result.tier, others),
    )
