"""The ICNIRP guidelines of 1998 and 2020."""

from importlib.resources import files
from importlib.resources.abc import Traversable

from mpe_engine import hookimpl


@hookimpl
def mpe_rule_files() -> list[Traversable]:
    return [files("mpe_rules.icnirp") / f"{year}.toml" for year in (1998, 2020)]
