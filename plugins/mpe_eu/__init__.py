"""European Union: the limits for the public and for workers, and EN 62479."""

from importlib.resources import files
from importlib.resources.abc import Traversable

from mpe_engine import ExemptionRoute, hookimpl
from mpe_eu.en62479 import LowPowerExclusion


@hookimpl
def mpe_rule_files() -> list[Traversable]:
    return [files("mpe_rules.eu") / "2013.toml"]


@hookimpl
def mpe_exemptions() -> list[type[ExemptionRoute]]:
    return [LowPowerExclusion]
