# SPDX-License-Identifier: GPL-2.0
"""Feng, Kandlur, Saha and Shin: A Self-Configuring RED Gateway."""
from describe.scenario import MBIT, Flows, Link, Scenario

RATE, RTT_MS = 3 * MBIT, 100
LOADS = (4, 8, 32, 64)
MAX_PS = (0.016, 0.063, 0.25, 1)


def steady(queue: str, n: int, ecn: bool) -> Scenario:
    return Scenario((Link(RATE, queue),), (Flows(n, "reno", RTT_MS, ecn),), 16, 6, mss=1000)


def switching(settings: str) -> Scenario:
    queue = f"ared limit 100000 min 20000 max 80000 wq 0.002 {settings}"
    flows = (Flows(8, "reno", RTT_MS), Flows(24, "reno", RTT_MS, start=40, stop=80))
    return Scenario((Link(RATE, queue),), flows, 120, 5, mss=1000, samples=700)


DROP_TAIL = {n: steady("bfifo limit 80000", n, ecn=False) for n in LOADS}
SWEEP = {(ecn, n, p): steady(f"ared limit 80000 min 20000 max 80000 wq 0.002 adapt off max_p {p}",
                             n, ecn)
         for ecn in (True, False) for n in LOADS for p in MAX_PS}
SWITCHING = {"max_p 0.25": switching("adapt off max_p 0.25"),
             "max_p 0.016": switching("adapt off max_p 0.016"),
             "adapt feng": switching("max_p 0.02 alpha 3 beta 2")}
SCENARIOS = [*DROP_TAIL.values(), *SWEEP.values(), *SWITCHING.values()]
