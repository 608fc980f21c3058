"""The README's chart."""

from collections.abc import Mapping
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from stack.paths import BUILD


def draw(added_by_name: Mapping[str, float], bare: float) -> Path:
    """Each bar is NGINX's own time, and then what the check adds."""
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "chart"})
    names = sorted(added_by_name, key=added_by_name.__getitem__, reverse=True)
    added = [added_by_name[name] for name in names]
    figure = Figure(figsize=(7.5, 2.8), layout="tight")
    axes = figure.subplots()
    axes.barh(names, bare, color="#c9ced6")
    colors = ["#1a7f5a" if name.startswith("Redirect Guard") else "#5b6675" for name in names]
    bars = axes.barh(names, added, left=bare, color=colors)
    axes.bar_label(bars, [f"+{value:.1f}" if value else "" for value in added], padding=4)
    axes.set_xlabel("Worker CPU per request, µs (less is better)")
    axes.spines[["top", "right"]].set_visible(False)
    axes.margins(x=0.12)
    path = BUILD / "cost.svg"
    figure.savefig(path, metadata={"Date": None, "Creator": None})
    return path
