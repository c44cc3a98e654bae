# SPDX-License-Identifier: GPL-2.0
"""The simulation beside the VM, and then beyond it."""
from collections.abc import Iterable
from pathlib import Path

from describe.experiments.scale import BEYOND, CHECKED
from judge import records
from judge.claims import Findings
from judge.outcome import Outcomes, figure
from run import simulator, sources
from show import tables

TITLE = "100 Gbit/s and 100,000 flows, simulated"
SCENARIOS = list(CHECKED.values())
VM, SIMULATION = "VM", "simulation"


def findings(measured: Outcomes, folder: Path) -> Findings:
    found, commit = [], sources.commit()
    for case, scenario in (CHECKED | BEYOND).items():
        if case in CHECKED:
            found += records.of(case, {VM: measured[scenario]}, tables.BASIC)
        simulated = simulator.simulate(simulator.settings_of(scenario))
        found += [records.Record(case, SIMULATION, name, simulated[str(key)], seeds=1,
                                 commit=commit) for name, key in tables.BASIC.items()]
    return Findings(found)


def table(found: records.Records, cases: Iterable[str], sides: list[str],
          measures: list[str]) -> str:
    return tables.table(["Case", *measures], (
        [case, *(" / ".join(figure(found.get(case, side, measure).median) for side in sides)
                 for measure in measures)] for case in cases), pad=False)


def report(found: records.Records) -> list[str]:
    return [
        "[The simulation](lab.md#the-simulation) has one seed. Where a VM can run the same link, "
        "each cell is the VM's figure and then the simulation's. The pair is ared + subtcp with "
        "ECN, unless said.",
        table(found, CHECKED, [VM, SIMULATION], ["Loss %", "Queue ms", "Starved"]),
        "Beyond the VM, with a table entry for every flow. At 100 Gbit/s the flows start within "
        "0.2 s and are measured from 1 s to 1.5 s; at 400 Mbit/s, within 10 s and from 100 s to "
        "140 s. This tries the laws, not whether one CPU could move the packets. A start so "
        "sudden overflows the queue, and leaves many flows with gaps longer than the span "
        "measured: they count as starved, and take many seconds to recover.",
        table(found, BEYOND, [SIMULATION], list(tables.BASIC))]
