# SPDX-License-Identifier: GPL-2.0
"""A line's figures as a table, and its course over time as a plot or as text."""
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from describe.scenario import MBIT, Scenario
from judge import line
from run.store import Result
from show import plots, tables

CAPACITY_COLOUR = "#d9d9d9"


def columns(scenario: Scenario) -> tables.Columns:
    ways, chosen = scenario.loaded_ways(), {}
    for way in ways:
        suffix = f" {way}" * (len(ways) > 1)
        chosen[f"Use{suffix} %"] = line.of(way, line.use_pct)
        chosen[f"Goodput{suffix} Mbit/s"] = line.of(way, line.goodput_mbits)
    return {**chosen, "Wait ms": line.wait_ms, "95th pct ms": line.wait_p95_ms,
            "Pings lost %": line.pings_lost_pct}


def draw_rates(ax: Any, way: str, results: Mapping[str, Result]) -> None:
    scenario = next(iter(results.values())).scenario
    times, rates = zip(*scenario.the_line().steps(way))
    ax.fill_between([*times, max(scenario.time, times[-1])],
                    [rate / MBIT for rate in (*rates, rates[-1])], step="post",
                    color=CAPACITY_COLOUR, label="the line's capacity")
    for (label, result), colour in zip(results.items(), plots.COLOURS):
        moments = line.watched(result)["t"]
        ax.plot(moments, [line.rate_mbits(result, way, (t, t)) or math.nan for t in moments],
                color=colour, linewidth=1, label=label)
    ax.set(ylabel=f"Rate {way} (Mbit/s)", ylim=(0, 1.5 * max(rates) / MBIT))


def plot(path: Path, results: Mapping[str, Result]) -> None:
    """The first result's line, and each gateway's rate and wait."""
    scenario = next(iter(results.values())).scenario
    ways = scenario.loaded_ways()
    with plots.canvas(path, rows=len(ways) + 1, height=2.4, sharex=True) as grid:
        *rate_axes, wait_ax = grid[:, 0]
        for ax, way in zip(rate_axes, ways):
            draw_rates(ax, way, results)
        for result, colour in zip(results.values(), plots.COLOURS):
            pings = line.pings(result, (0, result.scenario.time))
            wait_ax.plot([t for t, _ in pings], [math.nan if ms is None else ms for _, ms in pings],
                         color=colour, linewidth=0.8)
        wait_ax.set_yscale("symlog", linthresh=10)
        wait_ax.yaxis.set_major_formatter("{x:g}")
        wait_ax.set(ylabel="A ping's wait (ms)", ylim=(0, None), xlabel="Time (s)",
                    xlim=(0, scenario.time))
        plots.legend(rate_axes[0], 4)


def way_cells(result: Result, way: str, span: line.Span) -> list[str]:
    """Rates are means over the span; queues are as at its end."""
    the_line, seconds = result.scenario.the_line(), span[1] - span[0]
    capacity = the_line.bits(way, *span) / seconds

    def last(queue: str, key: str) -> float:
        return (line.samples(result, f"{queue}_{way}", key, span) or [0])[-1]

    rates = (capacity / MBIT, line.rate_mbits(result, way, (span[0] + 0.01, span[1])),
             8 * line.gained(result, f"modem_{way}", "bytes", span) / seconds / MBIT)
    return [*(f"{rate:.2f}" for rate in rates),
            f"{8000 * last('modem', 'backlog') / capacity:.0f}" if capacity else "-",
            f"{last('gateway', 'line_queue_us') / 1000:.0f}",
            f"{last('gateway', 'backlog') / 1000:.0f}",
            line.BASES[round(last("gateway", "basis"))]]


def as_text(result: Result, every: float) -> str:
    """A line of text for each `every` seconds, and then what the service said."""
    scenario = result.scenario
    ways = scenario.loaded_ways()
    header = ["s", *(name for way in ways for name in (
        f"{way}:line", "rate", "sent", "modem_ms", "seen_ms", "held_kB", "basis")), "ping_ms"]
    rows = [header]
    for i in range(math.floor(scenario.time / every + 1e-9)):
        span = i * every, (i + 1) * every
        waits = [ms for _, ms in line.pings(result, span) if ms is not None]
        rows.append([f"{span[1]:.2f}",
                     *(cell for way in ways for cell in way_cells(result, way, span)),
                     f"{max(waits):.0f}" if waits else "-"])
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = [" ".join(cell.rjust(width) for cell, width in zip(row, widths)) for row in rows]
    return "\n".join(lines + result.report.get("said", []))
