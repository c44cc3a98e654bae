# SPDX-License-Identifier: GPL-2.0
"""Rows for ared's own shaper: the root qdisc, with no htb above it."""
from dataclasses import replace

from describe.cases import ORDINARY, Case, behind
from describe.scenario import KBIT, MBIT, Flows, Link, Scenario
from judge.scorecard import cost
from judge.targets import Goal, Ratio, Row, Section

RATES = {"64k": (64 * KBIT, 200), "10m": (10 * MBIT, 3), "100m": (100 * MBIT, 1)}  # and seconds
MODES = {"": "", "-noflows": " noflows"}


def shaped(case: Case, mode: str, flows: Flows) -> Scenario:
    link = Link(case.rate, f"ared rate {case.rate}bit{mode}", shapes=True)
    return replace(case.scenario("", flows), links=(link,))


def cake(ours: Scenario, options: str = "") -> Scenario:
    return behind(ours, f"cake bandwidth {ours.links[0].rate}bit{options}")


def rates() -> Section:
    """A flood keeps the queue from running dry, so that only the shaper sets the rate."""
    goals = (Goal("Of the rate %", "link_pct", 99, 101), Goal("Queue ms", "queue_ms"))
    rows = []
    for label, (rate, time) in RATES.items():
        case = replace(ORDINARY.lasting(time, time / 4), rate=rate)
        for suffix, mode in MODES.items():
            ours = shaped(case, mode, case.flood(1.2 * rate))
            rows.append(Row(f"shaper-{label}{suffix}", ours, goals, {"cake": cake(ours)}))
    return Section("The shaper's rate, under a flood", tuple(rows))


def costs() -> Section:
    rows = []
    for label, flows in ("empty", cost.TRICKLES), ("standing", cost.CASE.flows(8, "cubic")):
        for suffix, mode in MODES.items():
            ours = cost.unhashed(cost.timed(shaped(cost.CASE, mode, flows), cost.FLOW_QUEUES))
            peers = {"cake": cake(ours), "cake besteffort flows": cake(ours, " besteffort flows")}
            rows.append(Row(f"shaper-{label}{suffix}", ours, cost.QUEUE_GOALS, peers, (
                Ratio(cost.PER_PACKET, "cake", cost.per_packet, 0.5, at_most=True),)))
    return Section("Cost of enqueue and dequeue, shaping included", tuple(rows))


SECTIONS = (rates(), costs())
