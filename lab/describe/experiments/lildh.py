# SPDX-License-Identifier: GPL-2.0
"""Venkitaraman et al.: Design and Evaluation of Congestion Control Algorithms."""
from dataclasses import replace

from describe.cases import lossy
from describe.scenario import MBIT, Flows, Link, Scenario

JOIN, END = 20, 40
SENDERS: dict[str, tuple[str, tuple[str, ...]]] = {
    "Reno": ("reno", ()), "LILD": ("lildh", ("tcp_lildh.history=0",)), "LILD/H": ("lildh", ())}
LOSSES = (0.1, 1, 5)
RED = ("red limit 170000 min 15000 max 60000 avpkt 1514 burst 21 bandwidth 9mbit "
       "probability 0.1")


def joining(cc: str, params: tuple[str, ...]) -> Scenario:
    five = Flows(5, cc, 150, ecn=False)
    return Scenario((Link(9 * MBIT, RED),), (five, replace(five, start=JOIN)), END, 5,
                    params=params, samples=300, steps=END, per_flow=True)


JOINING = {label: joining(*sender) for label, sender in SENDERS.items()}
SWEEP = {(label, loss): replace(lossy(cc, loss), params=params)
         for label, (cc, params) in [*SENDERS.items(), ("bbr", ("bbr", ()))] for loss in LOSSES}
SCENARIOS = [*JOINING.values(), *SWEEP.values()]
