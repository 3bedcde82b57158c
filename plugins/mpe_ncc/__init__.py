"""Taiwan: NCC LP0002."""

from importlib.resources import files
from importlib.resources.abc import Traversable

from mpe_engine import hookimpl


@hookimpl
def mpe_rule_files() -> list[Traversable]:
    return [files("mpe_rules.ncc") / "2020.toml"]
