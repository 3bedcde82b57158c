"""Results as CSV: one row for each mode under each jurisdiction, in SI and unrounded."""

from __future__ import annotations

import csv
import io
from operator import attrgetter

from mpe_engine.assess.results import Evaluation
from mpe_engine.output.blocks import one_line

_FIGURES = (
    *("frequency_hz", "distance_m", "eirp_w", "power_density_w_m2", "e_field_v_m", "h_field_a_m"),
    *("limit_w_m2", "averaging_time_s", "ratio", "margin_db", "min_distance_m", "max_gain_dbi"),
)
_HEADER = (
    *(
        "device",
        "jurisdiction",
        "edition",
        "tier",
        "mode",
        "radio",
        *_FIGURES,
        "clause",
        "mode_verdict",
    ),
    *("exemption", "verdict", "worst_ratio", "separation_m", "reasons", "warnings", "extends"),
)


def inert(text: str | None) -> str:
    """Text that no spreadsheet will run: a leading apostrophe marks it as text."""
    if not text:
        return ""
    if not text.isprintable():
        text = one_line(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def render_csv(evaluation: Evaluation) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(_HEADER)
    figures_of = attrgetter(*_FIGURES)
    for device in evaluation.devices:
        for result in device.results:
            leading = (inert(device.name), result.jurisdiction, result.edition, result.tier)
            codes = " ".join(dict.fromkeys(warning.code for warning in result.warnings))
            overall = (
                result.verdict,
                result.ratio,
                result.separation_m,
                " ".join(result.reasons),
                codes,
                " ".join(result.extends),
            )
            writer.writerows(
                (
                    *leading,
                    inert(mode.name),
                    inert(mode.radio),
                    *figures_of(mode),
                    inert(mode.clause),
                    mode.verdict,
                    inert(" ".join(e.route for e in mode.exemptions if e.met and e.decides))
                    if mode.reasons
                    else "",
                    *overall,
                )
                for mode in result.modes
            )
    return stream.getvalue()
