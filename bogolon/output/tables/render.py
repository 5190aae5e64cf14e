"""Paragraphs and tables, rendered for a terminal or a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any


class Estimate(float):
    """An error or a residual, of which two digits are enough."""


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]  # numbers, strings, or None for an empty cell
    digits: int = 10


Block = str | Table


def cell(value: Any, digits: int = 10) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        if value == 0:
            return "0"
        return f"{value:.1e}" if isinstance(value, Estimate) else f"{value:#.{digits}g}".rstrip(".")
    return " ".join(str(value).split())  # a line break would tear the table


def _column(head: str, values: Sequence[Any], digits: int) -> list[str]:
    """Text flush left, numbers aligned at the decimal point."""
    cells = [cell(value, digits) for value in values]
    if not any(isinstance(value, str) for value in values):
        before = [len(text.partition(".")[0]) for text in cells]
        most = max(before, default=0)
        cells = [" " * (most - length) + text for length, text in zip(before, cells, strict=True)]
    width = max(map(len, [head, *cells]))
    return [text.ljust(width) for text in (head, "-" * width, *cells)]


def as_text(blocks: Sequence[Block]) -> str:
    def render(table: Table) -> str:
        columns = [
            _column(head, [row[index] for row in table.rows], table.digits)
            for index, head in enumerate(table.columns)
        ]
        return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))

    return "\n\n".join(block if isinstance(block, str) else render(block) for block in blocks)


def as_html(blocks: Sequence[Block]) -> str:
    def row(tag: str, values: Sequence[Any], digits: int) -> str:
        cells = "".join(f"<{tag}>{escape(cell(value, digits))}</{tag}>" for value in values)
        return f"<tr>{cells}</tr>"

    def render(block: Block) -> str:
        if isinstance(block, str):
            return "<p>" + escape(block).replace("\n", "<br>") + "</p>"
        head = row("th", block.columns, block.digits)
        body = "\n".join(row("td", values, block.digits) for values in block.rows)
        return f"<table><thead>{head}</thead><tbody>\n{body}\n</tbody></table>"

    return "\n".join(map(render, blocks))
