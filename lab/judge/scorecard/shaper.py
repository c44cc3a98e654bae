# SPDX-License-Identifier: GPL-2.0
"""Rows for ared's own shaper: the root qdisc, with no htb above it."""
from dataclasses import replace

from describe.cases import ORDINARY, Case, behind
from describe.homes import DOWN_WORDS, UP_WORDS, shaper, with_cake
from describe.scenario import KBIT, MBIT, Flows, Link, Scenario
from judge import whole_cost
from judge.targets import Goal, Ratio, Row, Section
from run.bursts import HEADROOM

RATES = {"64k": (64 * KBIT, 200), "10m": (10 * MBIT, 3), "100m": (100 * MBIT, 1)}  # and seconds
MODES = {"": "", "-noflows": " noflows"}


def shaped(case: Case, mode: str, flows: Flows) -> Scenario:
    link = Link(case.rate, f"ared rate {case.rate}bit{mode}", shapes=True)
    return replace(case.scenario("", flows), links=(link,))


def cake(ours: Scenario) -> Scenario:
    return behind(ours, f"cake bandwidth {ours.links[0].rate}bit")


def rates() -> Section:
    """A flood keeps the queue from running dry, so that only the shaper sets the rate."""
    goals = (Goal("Of the rate %", "link_pct", 99, 101), Goal("Queue ms", "queue_ms"))
    rows = []
    for label, (rate, time) in RATES.items():
        case = replace(ORDINARY.lasting(time, time / 4), rate=rate)
        for suffix, mode in MODES.items():
            ours = shaped(case, mode, case.flood(1.2 * rate))
            rows.append(Row(f"shaper-{label}{suffix}", ours, goals, {"cake": cake(ours)}))
    return Section("The shaper's rate, under a flood", tuple(rows),
                   claim="The shaper keeps to its rate")


def cost_row(name: str, mbits: int, kind: str, words: str, factor: float) -> Row:
    ours = Scenario((shaper(HEADROOM * mbits * MBIT, words),), (), 0.4, 0.2, bursts=kind)
    return Row(f"shaper-cost-{name}", ours, whole_cost.GOALS, {"cake": with_cake(ours)}, (
        Ratio(whole_cost.PER_PACKET, "cake", whole_cost.per_packet, factor, at_most=True),))


def costs() -> Section:
    """At the lowest rate a packet is longer than a burst, so each needs the timer."""
    rows = [cost_row("20m", 20, "udp", "", 1)]
    for mbits in 300, 900:
        rows += [cost_row(f"{mbits}m", mbits, "udp", "", 0.33),
                 cost_row(f"{mbits}m-up", mbits, "tcp", UP_WORDS, 0.4),
                 cost_row(f"{mbits}m-down", mbits, "tcp", DOWN_WORDS, 0.4)]
    return Section("All that shaping adds to a packet", tuple(rows),
                   claim="Shaping costs a fraction of cake's CPU",
                   shown=tuple((row.name, whole_cost.PER_PACKET) for row in rows))


SECTIONS = (rates(), costs())
