# SPDX-License-Identifier: GPL-2.0
"""The demo's comparison over several seeds, with the papers' own pair beside it."""
from pathlib import Path

import demo
import documents
import plots
import tables
from cases import MANY_FLOWS, papers_pair
from session import Outcomes

TITLE = "100 flows on 1.5 Mbit/s"
PAPERS = "ared + subtcp, as in the papers"
DEFAULTS = f"{demo.OURS}, defaults"
RUNS = ({label: demo.SCENARIOS[label] for label in demo.BEFORE}
        | {PAPERS: papers_pair(MANY_FLOWS, demo.FLOWS), DEFAULTS: demo.SCENARIOS[demo.OURS]})
SCENARIOS = list(RUNS.values())


def report(measured: Outcomes, folder: Path) -> str:
    outcomes = {label: measured[scenario] for label, scenario in RUNS.items()}
    plot = folder / "headline.png"
    with plots.canvas(plot, 1, len(plots.BARS), height=2.5, sharey=True) as grid:
        plots.bars(grid[0], outcomes, (PAPERS, DEFAULTS))
        grid[0, 0].figure.suptitle("100 TCP flows share 1.5 Mbit/s: 40 ms round trip, 96 kB buffer")
    return documents.page(
        "The test of Feng et al., at full length: 40 ms, 1000-byte segments, a buffer of 96 kB. "
        "The flows start in the first 10 s and are measured from 100 s to 200 s. `make demo` runs "
        "it with one seed. The papers' pair is `adapt feng` with `increase=bandwidth`.",
        "Read loss and starved flows together: `red` drops every retransmission and SYN while its "
        "average is above `max`, so the flows that it has shut out send next to nothing.",
        documents.picture(plot, "Loss, link use, queue, fairness and starved flows"),
        tables.outcome_table("Queue + sender", outcomes, tables.FULL))
