"""A collinear or sector antenna: the density beside it, averaged over its height."""

import math

from mpe_engine import Formula, Source, far_field_density_w_m2

_FULL_CIRCLE_DEG = 360.0


def _density_w_m2(source: Source, distance_m: float) -> float:
    assert source.power_w is not None
    arc_m = math.radians(source.parameters.get("beamwidth", _FULL_CIRCLE_DEG)) * distance_m
    cylinder_w_m2 = source.power_w / (arc_m * source.parameters["height"])
    # The two models cross once: the cylinder is lower inside that distance, the far field beyond.
    return min(cylinder_w_m2, far_field_density_w_m2(source.eirp_w, distance_m))


CYLINDRICAL = Formula(
    name="cylindrical",
    equation="S = (180/θ)·P/(π·d·h), out to where the far field is lower",
    clause="OET Bulletin 65, equations 19 and 20",
    verification="unverified",
    density=_density_w_m2,
    parameters={"height": "distance", "beamwidth": "angle"},
    optional=("beamwidth",),
    needs_gain=True,
)
