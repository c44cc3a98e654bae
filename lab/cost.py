# SPDX-License-Identifier: GPL-2.0
"""The scorecard's rows for cost.

In virtual time an instruction takes 1 ns, so the kernel's function tracer counts instructions.
"""
from dataclasses import replace

from cases import ORDINARY
from rows import Goal, Ratio, Row, Section, behind
from scenario import MBIT, Flows, Scenario
from store import Result

TIMED = ("tcp_ack", "*red_enqueue", "*red_dequeue")
CASE = ORDINARY.lasting(6, 4)
RED = ORDINARY.peer_queue("red")
# How far a cost may rise and still not be said to grow: the mix of work differs a little.
SAME = 1.1


def instructions(result: Result, function: str) -> float:
    calls, total = result.report["timing"][function]
    idle_calls, idle_total = result.report["timing"]["read_null"]
    return float(total - calls * idle_total / idle_calls)


def per_packet(result: Result) -> float:
    kind = result.report["queues"][0]["kind"]
    packets = int(result.report["timing"][f"{kind}_enqueue"][0])
    return sum(instructions(result, f"{kind}_{op}") for op in ("enqueue", "dequeue")) / packets


def per_ack(result: Result) -> float:
    """All of tcp_ack(): a module may take over work that the stack does for another."""
    return instructions(result, "tcp_ack") / int(result.report["acks"])


def timed(scenario: Scenario) -> Scenario:
    return replace(scenario, timed=TIMED, samples=50)


def queues() -> Section:
    name = "Instructions a packet"
    goals = (Goal(name, per_packet), Goal("Queue ms", "queue_ms"))
    trickle = Flows(1, "", 40, kind="udp", size=1400, rate=3 * MBIT)
    rows = []
    for label, flows in ("empty", trickle), ("standing", CASE.flows(8, "cubic")):
        ours = timed(CASE.scenario(CASE.bare_ared(), flows))
        rows.append(Row(f"cost-{label}", ours, goals, {"red": behind(ours, RED)},
                        (Ratio(name, "red", per_packet, at_most=True),)))
    crowd = replace(CASE.lasting(14, 12), spread=5)
    rows.append(Row("cost-1000", timed(crowd.ours(1000)), goals,
                    {"100 flows": timed(crowd.ours(100))},
                    (Ratio(name, "100 flows", per_packet, SAME, at_most=True),)))
    return Section("Cost of enqueue and dequeue", tuple(rows))


def senders() -> Section:
    name = "Instructions an ACK"
    goals = (Goal(name, per_ack),)
    runs = {cc: timed(CASE.scenario(RED, CASE.flows(4, cc)))
            for cc in ("cubic", "bbr", "subtcp", "ecnab", "lildh", "vegas_afr")}
    cubic = Ratio(name, "cubic", per_ack, 1.2, at_most=True)
    bbr = Ratio(name, "bbr", per_ack, at_most=True)
    rows = [Row(f"cost-{cc}", runs[cc], goals, {r.peer: runs[r.peer] for r in ratios}, ratios)
            for cc, ratios in (("subtcp", (cubic, bbr)), ("lildh", (cubic, bbr)),
                               ("ecnab", (cubic,)), ("vegas_afr", (cubic,)))]
    crowd = queues().rows[-1]
    rows.append(replace(crowd, name="cost-subtcp-1000", goals=goals,
                        ratios=(Ratio(name, "100 flows", per_ack, SAME, at_most=True),)))
    return Section("Cost of an ACK", tuple(rows))
