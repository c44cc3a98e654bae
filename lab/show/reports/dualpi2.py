# SPDX-License-Identifier: GPL-2.0
"""dualpi2 beside ours, on a kernel that has it."""
from pathlib import Path

from describe.experiments import dualpi2
from judge.outcome import Outcomes
from show import documents, tables

TITLE = "dualpi2, on a recent kernel"
SCENARIOS = dualpi2.SCENARIOS


def report(measured: Outcomes, folder: Path) -> str:
    outcomes = {f"{title}: {label}": measured[scenario]
                for title, runs in dualpi2.LINKS.items() for label, scenario in runs.items()}
    return documents.page(
        "The same links and spans. dualpi2 has its defaults and its own limit, and a filter puts "
        "dctcp's packets in its L4S queue. The kernel has Accurate ECN, but these flows do not ask "
        "for it. Debian's 7.3 lacks the module, which builds from that kernel's source.",
        tables.outcome_table("Link: queue + sender", outcomes, tables.BASIC))
