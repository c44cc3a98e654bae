# SPDX-License-Identifier: GPL-2.0
"""Kwon and Fahmy: On TCP Reaction to Explicit Congestion Notification."""
from dataclasses import replace

from describe.scenario import KBIT, MBIT, Flows, Link, Scenario

MIN, MAX, MAX_P = 14_000, 42_000, 0.1
RED = f"ared limit 168000 min {MIN} max {MAX} wq 0.002 adapt off max_p {MAX_P} gentle harddrop"
SENDERS = {"Reno without ECN": ("reno", False), "Reno with ECN": ("reno", True),
           "ECN(α, β)": ("ecnab", True)}
SECONDS = {1: 45, 5: 15, 10: 10}  # by Mbit/s
PAIRS = ((0.8, 0.5789), (0.4, 0.7647), (1, 0.9))


def wan(mbit: int, cc: str, ecn: bool, n: int = 20) -> Scenario:
    return Scenario((Link(mbit * MBIT, RED),), (Flows(n, cc, 100, ecn),), SECONDS[mbit],
                    SECONDS[mbit] / 3, mss=1000)


def chain(cc: str, ecn: bool, surge: bool = False) -> Scenario:
    def path(n: int, rtt_ms: int, first: int, last: int) -> Flows:
        return Flows(n, cc, rtt_ms, ecn, first_link=first, last_link=last, name="bulk")

    flows = [replace(path(12, 100, 0, 2), name="web", kind="short", size=12_000, shape=1.2, gap=1),
             replace(path(1, 100, 0, 2), name="udp", kind="udp", cc="", size=1000, rate=250 * KBIT),
             path(2, 100, 0, 2), path(2, 40, 0, 0), path(3, 60, 1, 1), path(4, 40, 2, 2)]
    if surge:
        flows.append(replace(path(5, 60, 1, 2), start=7, stop=11, spread=0.1))
    return Scenario(tuple(Link(mbit * MBIT, RED) for mbit in (3, 4, 3)), tuple(flows), 15, 3,
                    mss=1000, samples=100)


def mixed(cc: str, others_ecn: bool) -> Scenario:
    flows = [Flows(1, name, rtt, ecn) for name, ecn in ((cc, True), ("reno", others_ecn))
             for rtt in (40, 80, 120)]
    red = "ared limit 120000 min 10000 max 30000 wq 0.002 adapt off max_p 0.1 gentle harddrop"
    return Scenario((Link(5 * MBIT, red),), tuple(flows), 20, 5, mss=1000)


WAN = {(label, mbit): wan(mbit, *sender) for label, sender in SENDERS.items() for mbit in SECONDS}
FEW = [wan(5, "ecnab", True, n) for n in (4, 10)]
CHAIN = {label: chain(*sender) for label, sender in SENDERS.items()}
SURGE = {label: chain(*sender, surge=True) for label, sender in SENDERS.items()}
BY_PAIR = {f"ECN({alpha:g}, {beta:g})": replace(
    chain("ecnab", True), params=(f"tcp_ecnab.alpha={alpha}", f"tcp_ecnab.beta={beta}"))
    for alpha, beta in PAIRS}
MIXED = {"ECN(α, β) against Reno with ECN": mixed("ecnab", True),
         "ECN(α, β) against Reno without": mixed("ecnab", False),
         "Reno with ECN against Reno without": mixed("reno", False)}
SCENARIOS = [*WAN.values(), *FEW, *CHAIN.values(), *SURGE.values(), *BY_PAIR.values(),
             *MIXED.values()]
