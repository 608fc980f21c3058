"""Figures as text: medians with their spread, in Markdown tables."""

import statistics
from collections.abc import Iterable, Sequence


def spread(values: Iterable[float], digits: int = 0) -> str:
    """The median, and the first and third quartiles."""
    values = list(values)
    low, median, high = statistics.quantiles(values, method="inclusive")
    return f"{median:,.{digits}f} ({low:,.{digits}f}–{high:,.{digits}f})"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*table)]
    lines = [" | ".join(map(str.ljust, row, widths)) for row in table]
    lines.insert(1, " | ".join("-" * width for width in widths))
    print(f"\n## {title}\n", *(f"| {line} |" for line in lines), sep="\n", flush=True)
