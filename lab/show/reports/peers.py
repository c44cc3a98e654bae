# SPDX-License-Identifier: GPL-2.0
"""Linux's own queues and senders, beside ours."""
from pathlib import Path
from typing import Any

from describe.experiments import peers
from describe.experiments.peers import BURST, FEW, MANY
from judge.outcome import Outcome, Outcomes, figure
from show import documents, plots, tables

TITLE = "What Linux ships"
SCENARIOS = peers.SCENARIOS
LINKS = {"100 flows, 1.5 Mbit/s": MANY, "Incast of 200 flows, 50 Mbit/s": BURST,
         "1 flow, 10 Mbit/s": FEW[1], "16 flows, 10 Mbit/s": FEW[16]}
GROUPS = ("ared", "Linux, the same buffer", "Linux, its own limit")


def group_of(label: str) -> str:
    return GROUPS[0 if label.startswith("ared") else 2 if "own limit" in label else 1]


def scatter(ax: Any, outcomes: dict[str, Outcome]) -> None:
    for group, colour, marker in zip(GROUPS, plots.COLOURS, plots.MARKERS):
        members = [outcome for label, outcome in outcomes.items() if group_of(label) == group]
        for starving in False, True:
            shown = [outcome for outcome in members if bool(outcome["starved"]) == starving]
            ax.scatter([max(0.1, outcome["queue_ms"]) for outcome in shown],
                       [outcome["loss_pct"] for outcome in shown], marker=marker, edgecolor=colour,
                       facecolor="none" if starving else colour, label=None if starving else group,
                       zorder=3 if group == GROUPS[0] else 2)
    ax.set(xscale="log", xlabel="Mean queue (ms)", ylabel="Loss (%)")
    ax.xaxis.set_major_formatter("{x:g}")
    plots.wide_range(ax)


def best(outcomes: dict[str, Outcome], group: str) -> str:
    """The least loss of those that fill the link and starve no flow; then the shortest queue."""
    fit = [(round(outcome["loss_pct"], 1), outcome["queue_ms"], label)
           for label, outcome in outcomes.items()
           if group_of(label) == group and not outcome["starved"] and outcome["link_pct"] >= 95]
    if not fit:
        return "none"
    outcome = outcomes[label := min(fit)[-1]]
    return (f"{label.replace(', own limit', '')}: {figure(outcome['loss_pct'])} %, "
            f"{figure(outcome['queue_ms'])} ms")


def report(measured: Outcomes, folder: Path) -> str:
    links = {title: {label: measured[scenario] for label, scenario in runs.items()}
             for title, runs in LINKS.items()}
    keys = tables.WITH_TAIL.values()
    plot = folder / "peers.png"
    with plots.canvas(plot, 2, 2, height=3) as grid:
        for ax, (title, outcomes) in zip(grid.flat, links.items()):
            scatter(ax, outcomes)
            ax.set_title(title)
        plots.legend(grid[0, 0])
    documents.save_csv(folder.parent / "peers.csv", ["Link", "Queue + sender", *tables.WITH_TAIL],
                       ([title, label, *(f"{outcome[key]:.4g}" for key in keys)]
                        for title, outcomes in links.items()
                        for label, outcome in outcomes.items()))
    return documents.page(
        "Six queues and three senders, at the settings in [lab.md](lab.md#the-peers-settings), on "
        "the three standard links. These runs are short: the many flows are measured from 20 s to "
        "40 s (25 s to 50 s with a queue's own limit), the incast from 3.5 s to 4.5 s, and the "
        "ordinary link from 2.5 s to 7 s. A short span counts more flows as starved, and finds "
        "ours still settling; the [scorecard](scorecard.md) has the best of them at full "
        "length, and 4 flows.",
        "The least loss, with its mean queue, of the pairs that use 95 % of the link and starve "
        "no flow:",
        tables.table(["Link", *GROUPS], ([title, *(best(outcomes, group) for group in GROUPS)]
                                         for title, outcomes in links.items())),
        documents.picture(plot, "Loss against queue delay for every pair"),
        "Each mark is a pair. A hollow one starves flows. Queues below 0.1 ms are drawn at 0.1. "
        "[peers.csv](peers.csv) has the median figures of every pair.")
