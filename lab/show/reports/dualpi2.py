# SPDX-License-Identifier: GPL-2.0
"""dualpi2 beside ours, on a kernel that has it."""
from pathlib import Path

from describe.experiments import dualpi2
from judge import records
from judge.claims import Findings
from judge.outcome import Outcomes, figure
from show import tables

TITLE = "dualpi2, on a recent kernel"
SCENARIOS = dualpi2.SCENARIOS


def findings(measured: Outcomes, folder: Path) -> Findings:
    return Findings([record for link, runs in dualpi2.LINKS.items() for record in records.of(
        link, {label: measured[scenario] for label, scenario in runs.items()}, tables.BASIC)])


def report(found: records.Records) -> list[str]:
    def cell(link: str, pair: str) -> str:
        return " / ".join(figure(found.get(link, pair, measure).median)
                          for measure in ("Loss %", "Link use %", "Queue ms"))

    pairs = list(next(iter(dualpi2.LINKS.values())))
    return [
        "The same links and spans. dualpi2 has its defaults and its own limit, and a filter puts "
        "dctcp's packets in its L4S queue. The kernel has Accurate ECN, but these flows do not ask "
        "for it. Debian's 7.3 lacks the module, which builds from that kernel's source.",
        tables.table(["Loss % / link use % / queue ms", *pairs],
                     ([link, *(cell(link, pair) for pair in pairs)] for link in dualpi2.LINKS),
                     pad=False)]
