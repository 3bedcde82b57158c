"""Japan: the MIC's limits."""

from importlib.resources import files
from importlib.resources.abc import Traversable

from mpe_engine import hookimpl


@hookimpl
def mpe_rule_files() -> list[Traversable]:
    return [files("mpe_rules.japan") / "2017.toml"]
