# SPDX-License-Identifier: GPL-2.0
"""Rows for one rate that four transmit queues share. cake_mq is left out before Linux 7.0."""
from dataclasses import replace

from describe.cases import ORDINARY, Case, behind
from describe.scenario import MBIT, Flows, Link, Scenario
from judge.targets import Goal, Row, Section
from run.queues import CAKE_MQ

QUEUES = 4
FLOODED = replace(ORDINARY.lasting(1, 0.25), rate=100 * MBIT)


def row(name: str, case: Case, goals: tuple[Goal, ...], *flows: Flows) -> Row:
    """Each group of flows has a queue of its own."""
    link = Link(case.rate, f"ared rate {case.rate}bit shared", shapes=True, tx_queues=QUEUES)
    groups = tuple(replace(group, tx_queue=i) for i, group in enumerate(flows))
    ours: Scenario = replace(case.scenario("", *groups), links=(link,))
    return Row(f"shared-{name}", ours, goals, {CAKE_MQ: behind(ours, CAKE_MQ)})


def rates() -> Section:
    goals = (Goal("Of the rate %", "link_pct", 99, 101),)
    whole, part, trickle = (FLOODED.flood(load * FLOODED.rate) for load in (1.2, 0.4, 0.05))
    rows = (row("one-busy", FLOODED, goals, whole),
            row("all-busy", FLOODED, goals, *[part] * QUEUES),
            row("trickles", FLOODED, goals, whole, *[trickle] * (QUEUES - 1)))
    return Section("Four queues that share 100 Mbit/s, under floods", rows,
                   claim="Queues that share a rate keep to it",
                   shown=tuple((row.name, "Of the rate %") for row in rows))


def shares() -> Section:
    goals = (Goal("Jain", "jain", low=0.95), Goal("Link use %", "link_pct"),
             Goal("Queue ms", "queue_ms"), Goal("Loss %", "loss_pct"))
    rows = tuple(row(f"fair-{mbits}m", case, goals, case.flows(1, "cubic"), case.flows(9, "cubic"))
                 for mbits, time in ((10, 15), (100, 5))
                 for case in [replace(ORDINARY.lasting(time, 3), rate=mbits * MBIT)])
    return Section("1 cubic flow on one queue, and 9 on another", rows,
                   claim="Flows get equal shares across queues",
                   shown=tuple((row.name, "Jain") for row in rows))


SECTIONS = (rates(), shares())
