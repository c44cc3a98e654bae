# SPDX-License-Identifier: GPL-2.0
"""The scorecard's rows for cost.

In virtual time an instruction takes 1 ns, so the kernel's function tracer counts instructions.
No function of one list may call another of it, as the inner one would then hide the outer.
"""
from collections.abc import Callable
from dataclasses import replace

from describe.cases import ORDINARY, Case, behind
from describe.scenario import KBIT, MBIT, Flows, Scenario
from judge.targets import Goal, Ratio, Row, Section
from judge.whole_cost import PER_PACKET
from run.store import Result

STACK = ("tcp_ack", "a?red_(en|de)queue")
FLOW_QUEUES = ("(ared|fq_codel|cake)_(en|de)queue",)
# What an algorithm does at every ACK. One that has no cong_control leaves pacing to the stack.
ALGORITHM = ("(cubictcp|subtcp|ecnab|lildh|vegas_afr)_"
             "(cong_avoid|cong_control|acked|pkts_acked|in_ack_event|tso_segs)",
             "bbr_(main|min_tso_segs)", "tcp_update_pacing_rate")
TRACER_ONLY = ("read_null", "irq_enter_rcu")
CASE = ORDINARY.lasting(4, 2.5)
RED = ORDINARY.peer_queue("red")
# How far a cost may rise and still not be said to grow: the mix of work differs a little.
SAME = 1.1
SAME_WITH_FLOWS = 1.25
# Small packets, which even two at once do not make wait.
TRICKLES = Flows(100, "", 40, kind="udp", size=200, rate=10 * KBIT)
WHOLE_ACK, OWN_PART = "All of tcp_ack()", "The algorithm's"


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


QUEUE_GOALS = (Goal(PER_PACKET, per_packet), Goal("Queue ms", "queue_ms"),
               Goal("Marked %", marked_pct), Goal("Loss %", "loss_pct"))


def timed(scenario: Scenario, functions: tuple[str, ...] = STACK) -> Scenario:
    return replace(scenario, timed=functions, samples=50)


def unhashed(scenario: Scenario) -> Scenario:
    """As on a router whose card gives no hash, so that a flow queue must make its own."""
    return replace(scenario, params=("lab_nohash.on=1",))


def crowd_rows(name: str, goals: tuple[Goal, ...], run: Callable[[Case, int], Scenario],
               factor: float = SAME) -> list[Row]:
    """On one link more flows are also more congestion. On a link that grows with them, not."""
    case = replace(CASE.lasting(13, 12), spread=5)
    wide = replace(case, rate=10 * case.rate, buffer=10 * case.buffer, time=12.2)
    return [Row(name + suffix, run(link, 1000), goals, {"100 flows": run(case, 100)},
                (Ratio(goals[0].name, "100 flows", goals[0].measure, factor, at_most=True),))
            for suffix, link in (("", case), ("-wide", wide))]


def loads(empty: Flows) -> dict[str, Flows]:
    return {"empty": empty, "standing": CASE.flows(8, "cubic"),
            "standing-noecn": CASE.flows(8, "cubic", ecn=False)}


def one_queue() -> Section:
    def run(case: Case, flows: Flows) -> Scenario:
        return timed(case.scenario(f"{case.bare_ared()} noflows", flows))

    rows = [Row(f"cost-{label}", run(CASE, flows), QUEUE_GOALS,
                {"red": behind(run(CASE, flows), RED)},
                (Ratio(PER_PACKET, "red", per_packet, at_most=True),))
            for label, flows in loads(Flows(1, "", 40, kind="udp", size=1400,
                                            rate=3 * MBIT)).items()]
    rows += crowd_rows("cost-1000", QUEUE_GOALS, lambda case, n: run(case, case.flows(n, "subtcp")))
    return Section("Cost of enqueue and dequeue, with noflows", tuple(rows),
                   claim="One queue costs no more than red")


def flow_queues() -> Section:
    rows = []
    for label, flows in loads(TRICKLES).items():
        ours = timed(CASE.scenario(CASE.bare_ared(), flows), FLOW_QUEUES)
        peer = behind(ours, CASE.peer_queue("fq_codel"))
        rows.append(Row(f"cost-flows-{label}", unhashed(ours), QUEUE_GOALS,
                        {"fq_codel": unhashed(peer)},
                        (Ratio(PER_PACKET, "fq_codel", per_packet, at_most=True),)))
        if label == "standing":
            rows.append(Row("cost-flows-hashed", ours, QUEUE_GOALS, {"fq_codel": peer}))
    _, wide = crowd_rows("cost-flows-1000", QUEUE_GOALS,
                         lambda case, n: unhashed(timed(case.ours(n), FLOW_QUEUES)),
                         SAME_WITH_FLOWS)
    return Section("Cost of enqueue and dequeue under htb, with flows", (*rows, wide),
                   claim="Under htb it costs no more than fq_codel",
                   shown=(("cost-flows-standing", PER_PACKET), ("cost-flows-hashed", PER_PACKET)))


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
    rows += crowd_rows("cost-subtcp-1000", (goal,), lambda case, n: timed(case.ours(n), ALGORITHM))
    return Section("Instructions an ACK, in the algorithm alone", tuple(rows))


SECTIONS = (one_queue(), flow_queues(), whole_acks(), algorithms())
