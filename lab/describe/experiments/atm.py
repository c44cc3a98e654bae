# SPDX-License-Identifier: GPL-2.0
"""Aron and Druschel: End-to-End TCP Congestion Control over ATM Networks."""
from dataclasses import replace

from describe.cases import through_switch
from describe.scenario import Flows, Scenario

SECONDS = 5
BUFFERS_KB = (100, 200, 400)
SIZES_KB = (13, 100, 1000)
SENDERS = {"Reno": ("reno", ()), "Reno + AFR": ("vegas_afr", ("tcp_vegas_afr.vegas=0",)),
           "Vegas": ("vegas_afr", ("tcp_vegas_afr.afr=0",)), "Vegas-AFR": ("vegas_afr", ())}


def bulk(sender: str, cells: bool, kb: int) -> Scenario:
    cc, params = SENDERS[sender]
    scenario = through_switch(cells, 1000 * kb, Flows(8, cc, 60, ecn=False, spread=0.08),
                              SECONDS)
    return replace(scenario, params=scenario.params + params)


def short(sender: str, cells: bool, kb: int) -> Scenario:
    scenario = bulk(sender, cells, 200)
    flows = replace(scenario.flows[0], kind="short", size=1000 * kb, gap=0.05)
    return replace(scenario, flows=(flows,), time=2.5, samples=30)


BULK = {(sender, cells, kb): bulk(sender, cells, kb)
        for sender in SENDERS for cells in (False, True) for kb in BUFFERS_KB}
SHORT = {(label, kb): short(sender, cells, kb) for kb in SIZES_KB for label, sender, cells in (
    ("Reno, cells", "Reno", True), ("Vegas-AFR, cells", "Vegas-AFR", True),
    ("Vegas-AFR, packets", "Vegas-AFR", False))}
SCENARIOS = [*BULK.values(), *SHORT.values()]
