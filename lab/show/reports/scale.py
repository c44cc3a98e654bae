# SPDX-License-Identifier: GPL-2.0
"""The simulation beside the VM, and then beyond it."""
from pathlib import Path

from describe.experiments.scale import BEYOND, CHECKED
from describe.scenario import Scenario
from judge.outcome import Outcomes, figure
from run import simulator
from show import documents, tables

TITLE = "100 Gbit/s and 100,000 flows, simulated"
SCENARIOS = list(CHECKED.values())


def simulated(scenario: Scenario) -> list[str]:
    report = simulator.simulate(simulator.settings_of(scenario))
    return [figure(report[str(key)]) for key in tables.BASIC.values()]


def report(measured: Outcomes, folder: Path) -> str:
    def both(scenario: Scenario) -> list[str]:
        real = (figure(measured[scenario][key]) for key in tables.BASIC.values())
        return [f"{a} / {b}" for a, b in zip(real, simulated(scenario))]

    return documents.page(
        "[The simulation](lab.md#the-simulation) has one seed. Where a VM can run the same link, "
        "each cell is the VM's figure and then the simulation's. The pair is ared + subtcp with "
        "ECN, unless said.",
        tables.table(["Case", *tables.BASIC],
                     ([label, *both(scenario)] for label, scenario in CHECKED.items())),
        "Beyond the VM, with a table entry for every flow. At 100 Gbit/s the flows start within "
        "0.2 s and are measured from 1 s to 1.5 s; at 400 Mbit/s, within 10 s and from 100 s to "
        "140 s. This tries the laws, not whether one CPU could move the packets. A start so "
        "sudden overflows the queue, and leaves many flows with gaps longer than the span "
        "measured: they count as starved, and take many seconds to recover.",
        tables.table(["Case", *tables.BASIC],
                     ([label, *simulated(scenario)] for label, scenario in BEYOND.items())))
