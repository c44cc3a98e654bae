# SPDX-License-Identifier: GPL-2.0
"""The demo's comparison over several seeds, and the papers' own test."""
from pathlib import Path

from describe.experiments import headline
from judge import records
from judge.claims import Findings
from judge.outcome import Outcomes
from show import documents, plots, tables

TITLE = "100 flows on 1.5 Mbit/s"
SCENARIOS = headline.SCENARIOS
PLOT = "headline.png"
PLAIN, MARKED = "Without ECN", "With ECN"


def findings(measured: Outcomes, folder: Path) -> Findings:
    plain, marked = ({label: measured[scenario] for label, scenario in runs.items()}
                     for runs in (headline.WITHOUT_ECN, headline.WITH_ECN))
    with plots.canvas(folder / PLOT, 1, len(plots.BARS), height=2.5, sharey=True) as grid:
        plots.bars(grid[0], plain, [label for label in plain
                                    if "ared" in label or "subtcp" in label])
        grid[0, 0].figure.suptitle(
            "100 TCP flows without ECN share 1.5 Mbit/s: 40 ms round trip, 96 kB buffer")
    return Findings(records.of(PLAIN, plain, tables.FULL) + records.of(MARKED, marked, tables.FULL))


def report(found: records.Records) -> list[str]:
    return [
        "The link of Feng et al.: 40 ms, 1000-byte segments, a buffer of 96 kB. The flows start in "
        "the first 10 s and are measured from 100 s to 200 s. First without ECN, which is what "
        "`make demo` runs, with one seed and for half as long:",
        documents.picture(PLOT, "Loss, link use, queue, fairness and starved flows"),
        "Then with ECN, as in the papers, whose pair is `adapt feng` with `increase=bandwidth`. "
        "Read loss and starved flows together: `red` drops every retransmission and SYN while its "
        "average is above `max`, so the flows that it has shut out send next to nothing.",
        tables.median_table("Queue + sender", found, MARKED, list(tables.BASIC))]
