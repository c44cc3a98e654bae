# SPDX-License-Identifier: GPL-2.0
"""The lab itself, on cases whose answer is known. Small enough for `make test`."""
from dataclasses import dataclass, replace

from describe.cases import UDP_HEADERS, through_switch
from describe.scenario import MBIT, Flows, Link, Scenario
from judge import series
from judge.outcome import Measure
from run.store import Result

FIFO = Link(MBIT, "bfifo limit 25000")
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
# Next to nothing leaves, so the sender times out again and again. fq tells flows apart by the
# same hash as fq_codel and cake, and holds two packets of each; maxrate turns its short cut off.
STALLED = Scenario((Link(1000, "fq flow_limit 2 maxrate 1gbit"),), (TCP,), 5, 0, samples=20)
PROBE = Flows(1, "", 20, spread=0, kind="probe", size=56, gap=0.02)
PING_IDLE = Scenario((FIFO,), (PROBE,), 2, 1, samples=20)
# A queue that counts packets, as a small one would fit where a large one does not.
PING_FULL = Scenario((Link(MBIT, "pfifo limit 25"),), (udp(2 * MBIT), replace(PROBE, gap=0.2)),
                     4, 1, samples=20)
PING_LOSSY = Scenario((FIFO,), (replace(PROBE, gap=0.002, loss_pct=25),), 2, 0, samples=20)
BOTH_WAYS = Scenario((FIFO,), (udp(MBIT / 2), replace(udp(2 * MBIT), reverse=True)), 3, 1,
                     samples=20, host_queue="fq")
CLIENTS = replace(TCP, n=2, rtt_ms=100, kind="web", size=100, gap=0.05, count=3)
WEB = Scenario((FIFO,), (replace(CLIENTS, hosts=2), replace(CLIENTS, n=1, ecn=False)), 3, 0,
               samples=20)
NO_ANSWER = Scenario((FIFO,), (replace(CLIENTS, n=1, loss_pct=100),), 2, 0, samples=20)
GIVES_UP = replace(NO_ANSWER, time=5, sysctls=("tcp_syn_retries=1",),
                   flows=(replace(NO_ANSWER.flows[0], count=1),))
# 40 packets of 1514 bytes, of which htb's burst lets the first two go at once.
ROUNDS = Scenario((Link(MBIT, "bfifo limit 100000"),),
                  (replace(TCP, n=10, kind="rounds", size=4 * 1448, gap=0.3, count=3, hosts=2),),
                  10, 0, samples=50)


def most_queued(result: Result) -> float:
    return float(max(series.queue_series(result)["backlog"]))


def two_into_switch(cells: bool, load: float) -> Scenario:
    """9112 bytes of UDP are 191 cells. A full buffer sags between packets, so sample it often."""
    return replace(through_switch(cells, 100_000, udp(load * 64 * MBIT, 9112, 2), 0.15),
                   warmup=0.05, samples=150)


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
          lambda result: most_queued(result) / 1000, 100, 1),
    Check("A flow that times out stays one flow, of which fq holds two packets", STALLED,
          lambda result: most_queued(result) / STALLED.packet_bytes(), 2, 0),
    Check("and it did time out", STALLED,
          lambda result: float(result.report["timeouts"] > 0), 1, 0),
    Check("A ping on an idle link of 20 ms: its wait, ms", PING_IDLE, "ping_ms", 0, 0.5),
    Check("and its loss %", PING_IDLE, "ping_loss_pct", 0, 0),
    Check("A ping behind 25 packets of 8 ms: its wait, ms", PING_FULL, "ping_ms", 195, 15),
    Check("A ping through 25 % of random loss: its loss %", PING_LOSSY, "ping_loss_pct", 25, 6),
    Check("UDP at half the rate one way, and twice the other: link use %", BOTH_WAYS,
          "link_pct", 50, 1),
    Check("and link use % on the way back", BOTH_WAYS, series.reverse_link_pct, 100, 1),
    Check("and loss % on the way back", BOTH_WAYS, series.reverse_loss_pct, 50, 1),
    Check("Three web clients ask three times, at 100 ms: replies", WEB, "replies", 9, 0),
    Check("and their median, a handshake and a request, ms", WEB, "reply_p50_ms", 200, 3),
    Check("and the clients with ECN, of which two ask for it", WEB, "ecn_flows", 2, 0),
    Check("A reply that has not come after 2 s counts as, ms", NO_ANSWER, "reply_max_ms", 2000, 5),
    Check("A client that gives up: failed connections", GIVES_UP, "failed_connections", 1, 0),
    Check("Three rounds of 40 packets of 12 ms, at 20 ms: rounds", ROUNDS, "rounds", 3, 0),
    Check("and their median, ms", ROUNDS, "round_p50_ms", 480, 6),
    Check("and the run, with a handshake and two rests of 0.3 s, s", ROUNDS, "seconds", 2.06, 0.03),
)
SCENARIOS = [check.scenario for check in CHECKS]
