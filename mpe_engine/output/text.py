"""Blocks as plain text in 80 columns."""

from __future__ import annotations

import io
from collections.abc import Iterable

from rich import box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from mpe_engine.output.blocks import Block, Bullets, Grid, Heading

WIDTH = 80
_UNDERLINES = {1: "=", 2: "-"}


def render_text(blocks: Iterable[Block]) -> str:
    buffer = io.StringIO()
    console = Console(file=buffer, width=WIDTH, height=25, color_system=None, legacy_windows=False)
    for block in blocks:
        console.print(_renderable(block))
        if not (isinstance(block, Heading) and block.level > 2):
            console.print()
    return "\n".join(line.rstrip() for line in buffer.getvalue().rstrip().split("\n")) + "\n"


def _renderable(block: Block) -> RenderableType:
    # Text objects, unlike strings, are never read as markup.
    if isinstance(block, Grid):
        return _table(block)
    if isinstance(block, Bullets):
        bullets = Table.grid(padding=(0, 1))
        bullets.add_column()
        bullets.add_column(overflow="fold")
        for item in block.items:
            bullets.add_row("-", Text(item))
        return bullets
    if isinstance(block, Heading) and block.level in _UNDERLINES:
        return Text(f"{block.text}\n{_UNDERLINES[block.level] * min(cell_len(block.text), WIDTH)}")
    return Text(block.text)


def _table(grid: Grid) -> Table:
    table = Table(
        box=box.SIMPLE_HEAD,
        show_header=grid.has_header,
        show_edge=False,
        pad_edge=False,
        padding=(0, 1, 0, 0),
    )
    for column in grid.columns:
        header = Text(column.stacked)
        table.add_column(header, justify="right" if column.is_figure else "left", overflow="fold")
    for row in grid.rows:
        table.add_row(*map(Text, row))
    return table
