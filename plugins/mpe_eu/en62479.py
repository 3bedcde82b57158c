"""The low-power exclusion of EN 62479. Its figures are in the rule file."""

from mpe_engine import (
    NEEDS_CONDUCTED_POWER,
    Emission,
    ExemptionRoute,
    RadioGroup,
    RouteTest,
    Section,
    sum_of_fractions,
)


class LowPowerExclusion(ExemptionRoute):
    name = "en62479"
    keys = ("from", "to", "levels")

    def __init__(self, settings: Section) -> None:
        self.low_hz, self.high_hz = (settings.quantity(key, "frequency") for key in ("from", "to"))
        self.levels = {}
        for level in settings.sections("levels"):
            level.allow(("tier", "body_part", "threshold", "verification"))
            exposure = level.text("tier"), level.text("body_part")
            self.levels[exposure] = (
                level.quantity("threshold", "power"),
                level.text("verification", None),
            )

    def test_mode(self, emission: Emission) -> RouteTest:
        level = self.levels.get((emission.tier, emission.body_part))
        if emission.low_hz < self.low_hz or emission.high_hz > self.high_hz:
            return RouteTest(
                f"It covers only {self.low_hz / 1e6:g} MHz to {self.high_hz / 1e9:g} GHz."
            )
        if level is None:
            return RouteTest(f'It has no level for the body part "{emission.body_part}".')
        if emission.conducted_w is None:
            return NEEDS_CONDUCTED_POWER
        # The standard is thought to compare the conducted power alone. Until its text has been
        # seen, the greater of the two cannot give a false exemption.
        greater_w = max(emission.conducted_w, emission.eirp_w)
        return RouteTest(
            "The greater of conducted power and EIRP.", greater_w, level[0], verification=level[1]
        )

    def test_together(self, group: RadioGroup) -> RouteTest:
        return sum_of_fractions(group, (self.name,), group.tier)
