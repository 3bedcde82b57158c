"""The SAR test exclusion of KDB 447498 D01 v06, clause 4.3.1. Powers in mW, distances in mm."""

import math

from mpe_engine import (
    NEEDS_CONDUCTED_POWER,
    Emission,
    ExemptionRoute,
    RadioGroup,
    RouteTest,
    Section,
    sum_of_fractions,
)
from mpe_fcc.routes import NOT_FOR_IMPLANTS, outside, raised_distance

# The guidance gives no rule for ties, so each goes against the device.
_TIE = 0.5 + 1e-9


class SarTestExclusion(ExemptionRoute):
    name = "kdb447498-v06"
    legacy = True
    keys = (
        *("head_trunk", "limb", "from", "branch_c_below", "branch_b2_above", "to"),
        *("least_distance", "branch_a_within", "greatest_distance", "branch_b1_divisor"),
    )

    def __init__(self, settings: Section) -> None:
        self.numeric = {
            "head-trunk": settings.number("head_trunk"),
            "limb": settings.number("limb"),
        }
        self.low_hz, self.c_below_hz, self.b2_above_hz, self.high_hz = (
            settings.quantity(key, "frequency")
            for key in ("from", "branch_c_below", "branch_b2_above", "to")
        )
        self.least_m = settings.quantity("least_distance", "distance")
        self.a_within_mm = settings.quantity("branch_a_within", "distance") * 1e3
        self.greatest_m = settings.quantity("greatest_distance", "distance")
        self.slope_divisor_hz = settings.number("branch_b1_divisor") * 1e6

    def test_mode(self, emission: Emission) -> RouteTest:
        if emission.body_part not in self.numeric:
            return NOT_FOR_IMPLANTS
        if emission.low_hz < self.low_hz or emission.high_hz > self.high_hz:
            return outside(self.low_hz, self.high_hz)
        has_branch_c = emission.low_hz < self.c_below_hz
        if emission.distance_m > self.greatest_m or (
            has_branch_c and emission.distance_m == self.greatest_m
        ):
            return RouteTest(f"It applies only within {self.greatest_m * 100:g} cm.")
        if emission.conducted_w is None:
            return NEEDS_CONDUCTED_POWER

        distance_m, raised = raised_distance(emission, self.least_m)
        distance_mm, numeric = round(distance_m * 1e3, 9), self.numeric[emission.body_part]
        thresholds_mw = {}
        if has_branch_c:
            highest_hz = min(emission.high_hz, self.c_below_hz)
            branch, threshold_mw = self._branch_c(highest_hz, distance_mm, numeric)
            thresholds_mw[branch] = threshold_mw
        if emission.high_hz >= self.c_below_hz and distance_mm > self.a_within_mm:
            low_hz = max(emission.low_hz, self.c_below_hz)
            thresholds_mw["b"] = self._lowest_branch_b_mw(
                low_hz, emission.high_hz, distance_mm, numeric
            )
        tests = [
            RouteTest(
                f"Branch {branch}: conducted power.{raised}",
                emission.conducted_w,
                threshold_mw / 1e3,
            )
            for branch, threshold_mw in thresholds_mw.items()
        ]
        if emission.high_hz >= self.c_below_hz and distance_mm <= self.a_within_mm:
            tests.append(
                _branch_a(
                    emission.conducted_w * 1e3, emission.high_hz, distance_mm, numeric, raised
                )
            )
        return max(tests, key=lambda test: (test.value or 0) / (test.threshold or 1))

    def test_together(self, group: RadioGroup) -> RouteTest:
        return sum_of_fractions(group, (self.name,), "general")

    def _branch_b_mw(self, frequency_hz: float, distance_mm: float, numeric: float) -> float:
        at_boundary_mw = numeric * self.a_within_mm / math.sqrt(frequency_hz / 1e9)
        slope_mw_mm = min(frequency_hz, self.b2_above_hz) / self.slope_divisor_hz
        return at_boundary_mw + (distance_mm - self.a_within_mm) * slope_mw_mm

    def _lowest_branch_b_mw(
        self, low_hz: float, high_hz: float, distance_mm: float, numeric: float
    ) -> float:
        # Branch b1 is A/√f + B·f, which is lowest at (A/2B)^(2/3), perhaps inside the range.
        falling = numeric * self.a_within_mm * math.sqrt(1e9)
        rising = (distance_mm - self.a_within_mm) / self.slope_divisor_hz
        trough_hz = min(max(math.pow(falling / (2 * rising), 2 / 3), low_hz), high_hz)
        return min(self._branch_b_mw(f, distance_mm, numeric) for f in (low_hz, trough_hz, high_hz))

    def _branch_c(
        self, frequency_hz: float, distance_mm: float, numeric: float
    ) -> tuple[str, float]:
        if distance_mm <= self.a_within_mm:
            # Some filings keep c1's logarithm here. The literal reading has none and is stricter.
            return "c2, read literally", self._branch_b_mw(
                self.c_below_hz, self.a_within_mm, numeric
            ) / 2
        at_edge_mw = self._branch_b_mw(self.c_below_hz, distance_mm, numeric)
        return "c1", at_edge_mw * (1 + math.log10(self.c_below_hz / frequency_hz))


def _branch_a(
    power_mw: float, frequency_hz: float, distance_mm: float, numeric: float, raised: str
) -> RouteTest:
    root_ghz = math.sqrt(frequency_hz / 1e9)
    whole_mw, whole_mm = math.floor(power_mw + _TIE), math.ceil(distance_mm - _TIE)
    unrounded = power_mw / distance_mm * root_ghz
    return RouteTest(
        f"Branch a: {whole_mw} mW / {whole_mm} mm × √{frequency_hz / 1e9:g}, rounded; "
        f"{unrounded:.4g} unrounded.{raised}",
        value=math.floor(whole_mw / whole_mm * root_ghz * 10 + _TIE) / 10,
        threshold=numeric,
        unit=None,
        details={
            "unrounded_value": unrounded,
            "power_w": power_mw / 1e3,
            "threshold_w": numeric * distance_mm / root_ghz / 1e3,
        },
    )
