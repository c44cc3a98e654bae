# SPDX-License-Identifier: GPL-2.0
"""The plots' common look. matplotlib is loaded only when one is drawn."""
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from describe.scenario import LabError
from judge import series
from judge.outcome import Outcome, Spread, figure
from judge.records import Record
from run.store import Result

# Told apart with any kind of colour blindness (Okabe and Ito).
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"]
MARKERS = "os^Dv<>P"
PEER_COLOUR = "#999999"
BARS = {"Loss (%)": "loss_pct", "Link use (%)": "link_pct", "Mean queue (ms)": "queue_ms",
        "Fairness (Jain)": "jain", "Starved flows": "starved"}
LINK_LABELS = ["Queue (ms)", "Link use (%)", "Loss (%)"]


@contextmanager
def canvas(path: Path, rows: int = 1, columns: int = 1, height: float = 3.2,
           **shared: Any) -> Iterator[Any]:
    """Yields a grid of axes, and saves it afterwards."""
    import matplotlib
    matplotlib.use("Agg")
    from matplotlib import pyplot

    pyplot.rcParams.update({"axes.prop_cycle": pyplot.cycler(color=COLOURS), "font.size": 10,
                            "axes.spines.top": False, "axes.spines.right": False,
                            "axes.grid": True, "grid.alpha": 0.25, "axes.axisbelow": True,
                            "axes.titlesize": 10, "legend.frameon": False})
    fig, axes = pyplot.subplots(rows, columns, figsize=(10, height * rows), squeeze=False,
                                layout="constrained", **shared)
    yield axes
    try:
        fig.savefig(path, dpi=90, bbox_inches="tight", metadata={"Software": None}
                    if path.suffix == ".png" else None)
    except OSError as error:
        raise LabError(f"cannot save the plot: {error}") from error
    pyplot.close(fig)


def legend(ax: Any, columns: int = 5) -> None:
    """One for the whole figure, under it, from the lines of `ax`."""
    ax.figure.legend(*ax.get_legend_handles_labels(), loc="upper center",
                     bbox_to_anchor=(0.5, 0), ncol=columns)


def whiskers(spreads: Sequence[Spread]) -> list[list[float]]:
    return [[s.median - s.low for s in spreads], [s.high - s.median for s in spreads]]


def curves(ax: Any, xs: Sequence[float], lines: Mapping[str, Sequence[Spread]], xlabel: str,
           ylabel: str, log_x: bool = False) -> None:
    for (label, spreads), marker in zip(lines.items(), MARKERS):
        ax.errorbar(xs, [s.median for s in spreads], whiskers(spreads), label=label,
                    marker=marker, markersize=5, capsize=2)
    if log_x:
        ax.set_xscale("log")
        ax.minorticks_off()
    ax.set_xticks(xs, [f"{x:g}" for x in xs])
    ax.set(xlabel=xlabel, ylabel=ylabel)


def wide_range(ax: Any) -> None:
    """A logarithmic scale that has room for zero."""
    ax.set_yscale("symlog", linthresh=0.01, linscale=0.5)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_ylim(-0.002, 100)


def bars(axes: Any, outcomes: Mapping[str, Outcome], ours: Sequence[str]) -> None:
    """A panel for each of BARS, and in it a bar for each outcome."""
    for ax, (title, measure) in zip(axes, BARS.items()):
        spreads = [outcome.spread(measure) for outcome in outcomes.values()]
        colours = [COLOURS[0] if label in ours else PEER_COLOUR for label in outcomes]
        ax.barh(list(outcomes), [s.median for s in spreads], xerr=whiskers(spreads), color=colours)
        for y, spread in enumerate(spreads):
            ax.annotate(figure(spread.median), (spread.high, y), xytext=(3, 0), va="center",
                        textcoords="offset points", fontsize=9)
        ax.set_xlim(0, 1.4 * max(s.high for s in spreads) or 1)
        ax.set_ylim(len(spreads) - 0.4, -0.6)
        ax.set_title(title)
        ax.grid(axis="y", visible=False)


def beside_peers(ax: Any, ours: Sequence[Record | None], peers: Sequence[Record | None]) -> None:
    """Two bars for each row, each with its figure."""
    for shift, colour, records in (-0.2, COLOURS[0], ours), (0.2, PEER_COLOUR, peers):
        for y, record in enumerate(records):
            if not record:
                continue
            missed = record.verdict == "missed"
            width = record.median if math.isfinite(record.median) else 0
            ax.barh(y + shift, width, 0.4, color=COLOURS[1] if missed else colour)
            ax.annotate(f"{figure(record.median)}, {record.side}" + ": missed" * missed,
                        (width, y + shift), xytext=(3, 0), textcoords="offset points", va="center",
                        fontsize=8)
    ax.set_xlim(0, 1.45 * ax.get_xlim()[1])
    ax.set_ylim(len(ours) - 0.4, -0.6)
    ax.grid(axis="y", visible=False)


def traces(path: Path, results: Mapping[str, Result]) -> None:
    """Queue, link use, loss and windows over time, with max_p where there is one."""
    with_max_p = any("max_p" in series.queue_series(result) for result in results.values())
    with canvas(path, rows=4 + with_max_p, height=1.9, sharex=True) as grid:
        axes = grid[:, 0]
        for i, (label, result) in enumerate(results.items()):
            trace(axes, result, label, COLOURS[i % len(COLOURS)])
        labels = [*LINK_LABELS, "Mean window\n(packets)", "max_p"]
        for ax, label in zip(axes, labels):
            ax.set(ylabel=label, ylim=(0, None))
        axes[1].set_ylim(0, 108)
        axes[-1].set_xlabel("Time (s)")
        legend(axes[0], 1 if max(map(len, results)) > 30 else 4)


def link_trace(axes: Any, result: Result, label: str, colour: str | None = None) -> None:
    queue = series.queue_series(result)
    axes[0].plot(queue["t"], series.delays_ms(result), color=colour, label=label, linewidth=0.8)
    edges = queue["t"][::max(5, len(queue["t"]) // 60)]
    spans = [(a, b) for a, b in zip(edges, edges[1:])
             if result.scenario.rate_at(a) == result.scenario.rate_at(b)]
    for ax, measure in (axes[1], series.link_pct), (axes[2], series.loss_pct):
        ax.plot([b for _, b in spans], [measure(result, a, b) for a, b in spans], color=colour)


def trace(axes: Any, result: Result, label: str, colour: str) -> None:
    link_trace(axes, result, label, colour)
    queue, flows = series.queue_series(result), result.report["groups"][0]["series"]
    axes[3].plot(flows["t"], flows["cwnd"], color=colour)
    if "max_p" in queue:
        axes[4].plot(queue["t"], queue["max_p"], color=colour)
