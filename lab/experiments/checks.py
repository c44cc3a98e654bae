# SPDX-License-Identifier: GPL-2.0
"""The lab itself, on cases whose answer is known. Small enough for `make test`."""
from dataclasses import dataclass, replace

import series
from cases import through_switch
from scenario import MBIT, Flows, Link, Scenario
from session import Measure

FIFO = Link(MBIT, "bfifo limit 25000")
UDP_HEADERS = 42
TCP = Flows(1, "reno", 20, spread=0)


@dataclass(frozen=True)
class Check:
    what: str
    scenario: Scenario
    measure: str | Measure
    expected: float
    tolerance: float


def udp(wire_rate: float, size: int = 1000 - UDP_HEADERS, n: int = 1) -> Flows:
    return Flows(n, "", 20, kind="udp", size=size, spread=0,
                 rate=round(wire_rate * size / (size + UDP_HEADERS)))


HALF = Scenario((FIFO,), (udp(MBIT / 2),), 3, 1, samples=20)
DOUBLE = Scenario((FIFO,), (udp(2 * MBIT),), 3, 1, samples=50)
APART = Scenario((FIFO, replace(FIFO, rate=3 * MBIT)),
                 (TCP, replace(TCP, first_link=1, last_link=1)), 3, 1.5, samples=20)
CUT_OFF = Scenario((FIFO,), (TCP, replace(TCP, loss_pct=100)), 1.8, 0.5, samples=20)
SHORT = Scenario((FIFO,), (replace(TCP, rtt_ms=100, kind="short", size=100, gap=0.05),), 2, 0,
                 samples=20)
JUMBO = Scenario((Link(40 * MBIT, "bfifo limit 4000000"),), (replace(TCP, rtt_ms=60),), 1.5, 1,
                 mss=9140, samples=20)
# Thresholds out of the flow's reach, so that the answer does not depend on either law.
OURS = Scenario((Link(MBIT, "ared limit 4000000 min 1000000 max 2000000 adapt off max_p 0.25"),),
                (replace(TCP, cc="subtcp"),), 3, 1, samples=20)


def two_into_switch(cells: bool, load: float) -> Scenario:
    """9112 bytes of UDP are 191 cells."""
    return replace(through_switch(cells, 100_000, udp(load * 64 * MBIT, 9112, 2), 0.15),
                   warmup=0.05, samples=20)


CHECKS = (
    Check("UDP at half the link's rate: link use %", HALF, "link_pct", 50, 1),
    Check("and loss %", HALF, "loss_pct", 0, 0),
    Check("UDP at twice the rate: loss %", DOUBLE, "loss_pct", 50, 1),
    Check("and link use %", DOUBLE, "link_pct", 100, 1),
    Check("and the delay of 25 kB at 1 Mbit/s, ms", DOUBLE, "queue_ms", 200, 8),
    Check("and its 99th percentile", DOUBLE, "queue_p99_ms", 200, 1),
    Check("Flows alone on 1 and 3 Mbit/s: Jain", APART, "jain", 0.8, 0.06),
    Check("One of two flows is cut off: starved", CUT_OFF, "starved", 1, 0),
    Check("and timeouts: its SYN's, after 1 s", CUT_OFF, "timeouts", 1, 0),
    Check("subtcp alone through ared: goodput, % of the payload's share", OURS,
          series.goodput_pct, 100, 3),
    Check("and the max_p that was set", OURS,
          lambda result: float(series.queue_series(result)["max_p"][-1]), 0.25, 0),
    Check("One flow of jumbo frames on a path that holds 300 kB: link use %", JUMBO,
          "link_pct", 100, 1),
    Check("A handshake and one packet, at 100 ms: completion, ms", SHORT,
          lambda result: float(result.report["groups"][0]["completion_ms"]), 200, 3),
    Check("Two senders offer 150 % to the packet switch: loss %", two_into_switch(False, 1.5),
          "loss_pct", 33.3, 2),
    Check("They offer 90 % to the cell switch: link use %", two_into_switch(True, 0.9),
          "link_pct", 90, 2),
    Check("and loss %", two_into_switch(True, 0.9), "loss_pct", 0, 0),
    Check("They offer it 150 %: cells in the buffer, at most, kB", two_into_switch(True, 1.5),
          lambda result: float(max(series.queue_series(result)["backlog"])) / 1000, 100, 1),
)
SCENARIOS = [check.scenario for check in CHECKS]
