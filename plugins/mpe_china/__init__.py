"""China: GB 8702-2014, an environmental limit."""

from importlib.resources import files
from importlib.resources.abc import Traversable

from mpe_engine import hookimpl


@hookimpl
def mpe_rule_files() -> list[Traversable]:
    return [files("mpe_rules.china") / "2014.toml"]
