# SPDX-License-Identifier: GPL-2.0
"""Linux's own queues and senders, beside ours."""
from pathlib import Path
from typing import Any

from describe.experiments import peers
from describe.experiments.peers import BURST, FEW, MANY
from judge import records
from judge.claims import Findings
from judge.outcome import Outcome, Outcomes, figure
from show import documents, plots, tables

TITLE = "What Linux ships"
SCENARIOS = peers.SCENARIOS
LINKS = {"100 flows, 1.5 Mbit/s": MANY, "Incast of 200 flows, 50 Mbit/s": BURST,
         "1 flow, 10 Mbit/s": FEW[1], "16 flows, 10 Mbit/s": FEW[16]}
PLOT = "peers.png"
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


def best(found: records.Records, link: str, group: str) -> str:
    """The least loss of those that fill the link and starve no flow; then the shortest queue."""
    fit = []
    for label in found.sides(link):
        loss, use, queue, starved = (found.get(link, label, measure).median
                                     for measure in ("Loss %", "Link use %", "Queue ms", "Starved"))
        if group_of(label) == group and not starved and use >= 95:
            fit.append((round(loss, 1), queue, label, loss))
    if not fit:
        return "none"
    _, queue, label, loss = min(fit)
    return f"{label.replace(', own limit', '')}: {figure(loss)} %, {figure(queue)} ms"


def findings(measured: Outcomes, folder: Path) -> Findings:
    links = {title: {label: measured[scenario] for label, scenario in runs.items()}
             for title, runs in LINKS.items()}
    with plots.canvas(folder / PLOT, 2, 2, height=3) as grid:
        for ax, (title, outcomes) in zip(grid.flat, links.items()):
            scatter(ax, outcomes)
            ax.set_title(title)
        plots.legend(grid[0, 0])
    return Findings([record for title, outcomes in links.items()
                     for record in records.of(title, outcomes, tables.WITH_TAIL)])


def report(found: records.Records) -> list[str]:
    return [
        "Six queues and three senders, at the settings in [lab.md](lab.md#the-peers-settings), on "
        "the three standard links. These runs are short: the many flows are measured from 20 s to "
        "40 s (25 s to 50 s with a queue's own limit), the incast from 3.5 s to 4.5 s, and the "
        "ordinary link from 2.5 s to 7 s. A short span counts more flows as starved, and finds "
        "ours still settling; the [scorecard](scorecard.md) has the best of them at full "
        "length, and 4 flows.",
        "The least loss, with its mean queue, of the pairs that use 95 % of the link and starve "
        "no flow:",
        tables.table(["Link", *GROUPS], ([link, *(best(found, link, group) for group in GROUPS)]
                                         for link in LINKS), pad=False),
        documents.picture(PLOT, "Loss against queue delay for every pair"),
        "Each mark is a pair. A hollow one starves flows. Queues below 0.1 ms are drawn at 0.1."]
