# SPDX-License-Identifier: GPL-2.0
"""The scorecard's rows for cost.

In virtual time an instruction takes 1 ns, so the kernel's function tracer counts instructions.
No function of one list may call another of it, as the inner one would then hide the outer.
"""
from dataclasses import replace

from cases import ORDINARY
from rows import Goal, Ratio, Row, Section, behind
from scenario import MBIT, Flows, Scenario
from store import Result

STACK = ("tcp_ack", "a?red_(en|de)queue")
# What an algorithm does at every ACK. One that has no cong_control leaves pacing to the stack.
ALGORITHM = ("(cubictcp|subtcp|ecnab|lildh|vegas_afr)_"
             "(cong_avoid|cong_control|acked|pkts_acked|in_ack_event)",
             "bbr_main", "tcp_update_pacing_rate")
TRACER_ONLY = ("read_null", "irq_enter_rcu")
CASE = ORDINARY.lasting(4, 2.5)
RED = ORDINARY.peer_queue("red")
# How far a cost may rise and still not be said to grow: the mix of work differs a little.
SAME = 1.1
PER_PACKET, WHOLE_ACK, OWN_PART = "Instructions a packet", "All of tcp_ack()", "The algorithm's"


def instructions(result: Result, function: str) -> float:
    """In all its calls."""
    calls, whole, total = result.report["timing"][function]
    _, idle_calls, idle_total = result.report["timing"]["read_null"]
    return float(calls * (total / whole - idle_total / idle_calls))


def per_packet(result: Result) -> float:
    kind = result.report["queues"][0]["kind"]
    packets = int(result.report["timing"][f"{kind}_enqueue"][0])
    return sum(instructions(result, f"{kind}_{op}") for op in ("enqueue", "dequeue")) / packets


def whole_ack(result: Result) -> float:
    return instructions(result, "tcp_ack") / int(result.report["acks"])


def own_part(result: Result) -> float:
    return sum(instructions(result, function) for function in result.report["timing"]
               if function not in TRACER_ONLY) / int(result.report["acks"])


def marked_pct(result: Result) -> float:
    return float(100 * result.report["marks"] / result.report["packets"])


def timed(scenario: Scenario, functions: tuple[str, ...] = STACK) -> Scenario:
    return replace(scenario, timed=functions, samples=50)


def crowd_rows(name: str, goals: tuple[Goal, ...], functions: tuple[str, ...]) -> list[Row]:
    """On one link more flows are also more congestion. On a link that grows with them, not."""
    case = replace(CASE.lasting(13, 12), spread=5)
    wide = replace(case, rate=10 * case.rate, buffer=10 * case.buffer, time=12.2)
    return [Row(name + suffix, timed(link.ours(1000), functions), goals,
                {"100 flows": timed(case.ours(100), functions)},
                (Ratio(goals[0].name, "100 flows", goals[0].measure, SAME, at_most=True),))
            for suffix, link in (("", case), ("-wide", wide))]


def queues() -> Section:
    goals = (Goal(PER_PACKET, per_packet), Goal("Queue ms", "queue_ms"),
             Goal("Marked %", marked_pct), Goal("Loss %", "loss_pct"))
    trickle = Flows(1, "", 40, kind="udp", size=1400, rate=3 * MBIT)
    rows = []
    for label, flows in (("empty", trickle), ("standing", CASE.flows(8, "cubic")),
                         ("standing-noecn", CASE.flows(8, "cubic", ecn=False))):
        ours = timed(CASE.scenario(CASE.bare_ared(), flows))
        rows.append(Row(f"cost-{label}", ours, goals, {"red": behind(ours, RED)},
                        (Ratio(PER_PACKET, "red", per_packet, at_most=True),)))
    return Section("Cost of enqueue and dequeue", (*rows, *crowd_rows("cost-1000", goals, STACK)))


def sender_row(name: str, cc: str, peer: str, goal: Goal, functions: tuple[str, ...]) -> Row:
    def run(sender: str) -> Scenario:
        return timed(CASE.scenario(RED, CASE.flows(4, sender)), functions)

    factor = 1.2 if peer == "cubic" else 1
    return Row(name, run(cc), (goal,), {peer: run(peer)},
               (Ratio(goal.name, peer, goal.measure, factor, at_most=True),))


def whole_acks() -> Section:
    goal = Goal(WHOLE_ACK, whole_ack)
    return Section("Instructions an ACK, with the stack's", tuple(
        sender_row(f"cost-ack-{cc}", cc, "cubic", goal, STACK)
        for cc in ("subtcp", "lildh", "ecnab", "vegas_afr")))


def algorithms() -> Section:
    goal = Goal(OWN_PART, own_part)
    rows = [sender_row(f"cost-{cc}", cc, peer, goal, ALGORITHM) for cc, peer in (
        ("subtcp", "bbr"), ("lildh", "bbr"), ("ecnab", "cubic"), ("vegas_afr", "cubic"))]
    return Section("Instructions an ACK, in the algorithm alone",
                   (*rows, *crowd_rows("cost-subtcp-1000", (goal,), ALGORITHM)))
