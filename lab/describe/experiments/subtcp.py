# SPDX-License-Identifier: GPL-2.0
"""Feng, Kandlur, Saha and Shin: Techniques for Eliminating Packet Loss."""
from dataclasses import replace

from describe.cases import MANY_FLOWS, papers_pair
from describe.scenario import Scenario

BUFFERS_KB = (20, 40, 80)
LOADS = (25, 100, 300)
PERCENTS = (1, 10, 50)
RTTS_MS = (40, 120)
STATIC, ADAPTIVE = "adapt off max_p 0.016", "max_p 0.02 alpha 3 beta 2"


def red(kb: int, settings: str) -> str:
    return f"ared limit {1200 * kb} min {250 * kb} max {1000 * kb} {settings}"


def reno(queue: str, ecn: bool) -> Scenario:
    case = MANY_FLOWS.lasting(35, 20)
    return case.scenario(queue, case.flows(100, "reno", ecn))


def subtcp(queue: str, law: str, percent: int = 1, rtt_ms: int = 40) -> Scenario:
    case = replace(MANY_FLOWS.lasting(70, 40), rtt_ms=rtt_ms)
    return replace(case.scenario(queue, case.flows(100, "subtcp")), params=(
        f"tcp_subtcp.increase={law}", f"tcp_subtcp.bandwidth_percent={percent}"))


def schemes(kb: int) -> dict[str, Scenario]:
    return {"drop-tail, Reno": reno(f"bfifo limit {1000 * kb}", ecn=False),
            "RED, Reno": reno(red(kb, STATIC), ecn=False),
            "RED-ECN, Reno": reno(red(kb, STATIC), ecn=True),
            "adaptive, Reno": reno(red(kb, ADAPTIVE), ecn=True),
            "RED-ECN, halving": subtcp(red(kb, STATIC), "halving"),
            "RED-ECN, scaled": subtcp(red(kb, STATIC), "scaled"),
            "RED-ECN, bandwidth": subtcp(red(kb, STATIC), "bandwidth"),
            "adaptive, bandwidth": subtcp(red(kb, ADAPTIVE), "bandwidth")}


SCHEMES = {(label, kb): scenario for kb in BUFFERS_KB for label, scenario in schemes(kb).items()}
BY_LOAD = {n: papers_pair(MANY_FLOWS, n) for n in LOADS}
SENSITIVITY = {(rtt, percent): subtcp(red(80, ADAPTIVE), "bandwidth", percent, rtt)
               for rtt in RTTS_MS for percent in PERCENTS}
SCENARIOS = [*SCHEMES.values(), *BY_LOAD.values(), *SENSITIVITY.values()]
