# SPDX-License-Identifier: GPL-2.0
"""A steady line with one thing changed: a trouble that is not the line's, or other traffic."""
from collections.abc import Callable
from dataclasses import replace

from describe import capacity, lines
from describe.lines import bulk, with_line
from describe.scenario import MBIT, Flows, Scenario, Server

RATE = 4 * MBIT
# Seconds. The trouble begins at ONSET, and the gateway has RECOVERY to get over it.
ONSET, RECOVERY, MEASURED = 4, 5, 4
OUTAGE = 3
IDLE = 75 * 60  # longer than 32 bits of microseconds
FAR = Server(extra_ms=100, rate=RATE // 4, buffer_ms=300)
FLOOD = Flows(1, "", 0, spread=0, kind="udp", size=1472, rate=3 * RATE // 2, reverse=True)
PROBE = "probe = 203.0.113.2"  # the first server

Change = Callable[[str], Scenario]  # of the way that is loaded


def calm(*ways: str, begin: float = ONSET + RECOVERY) -> Scenario:
    return lines.loaded({way: capacity.steady(RATE) for way in ways}, begin + MEASURED, begin)


def fast(way: str) -> Scenario:
    """At RATE a crowd's least windows would not fit, and TCP would hand over single segments."""
    return lines.loaded({way: capacity.steady(5 * RATE)}, RECOVERY + 2, RECOVERY)


def changed(**changes: object) -> Change:
    return lambda way: with_line(calm(way), **changes)


def joined(scenario: Scenario, more: Flows) -> Scenario:
    return replace(scenario, flows=(*scenario.flows, more))


def far(way: str) -> Scenario:
    return joined(with_line(calm(way), servers=(Server(), FAR)),
                  replace(bulk(way, 2), server=1, start=ONSET))


def far_first(way: str) -> Scenario:
    """Until the others begin, the far server's queue is all that there is to see."""
    near, distant = far(way).flows
    return replace(far(way), flows=(replace(near, start=ONSET), replace(distant, start=0)))


def delayed_acks(way: str) -> Scenario:
    """A bulk flow's segments seldom come alone, so sparse flows are added."""
    return joined(with_line(calm(way), servers=(Server(ack_delay_ms=200),)),
                  Flows(8, "cubic", 0, False, ONSET, kind="kept", size=200, gap=0.5, reverse=True))


def wifi(way: str) -> Scenario:
    return replace(with_line(calm(way), wifi=(ONSET, 25)), flows=(replace(bulk(way), lan=1),))


def opposite(way: str) -> Scenario:
    other, = set(lines.WAYS) - {way}
    return replace(calm(*lines.WAYS), flows=(bulk(way), replace(bulk(other), start=ONSET)))


def outage(way: str) -> Scenario:
    return with_line(calm(way, begin=ONSET + OUTAGE + RECOVERY), outage=(ONSET, ONSET + OUTAGE))


def lying(namespace: str) -> Change:
    """The liar has two flows more, between host 1 and server 1."""
    return lambda way: joined(
        with_line(calm(way), servers=(Server(), Server()), liar=(ONSET, namespace)),
        replace(bulk(way, 2), lan=1, server=1))


def idle() -> Scenario:
    again = ONSET + IDLE
    scenario = with_line(calm(*lines.WAYS, begin=again + RECOVERY), rest=(ONSET + 1, again))
    return replace(scenario, steps=1, flows=(*(replace(f, stop=ONSET) for f in scenario.flows),
                                             *(replace(f, start=again) for f in scenario.flows)))


def udp_after_tcp() -> Scenario:
    return replace(calm("up"), flows=(replace(bulk("up"), stop=ONSET), replace(FLOOD, start=ONSET)))


def udp_with_probe() -> Scenario:
    """The line's rate halves, and no TCP ever passes."""
    halved = capacity.in_steps(((RATE, ONSET), (RATE / 2, RECOVERY + MEASURED)))
    return replace(with_line(calm("up"), up=halved, settings=(*lines.AUTO, PROBE)), flows=(FLOOD,))


TROUBLES: dict[str, Change] = {
    "far": far, "far-first": far_first,
    "longer": changed(reroute=(ONSET, 80)), "shorter": changed(reroute=(ONSET, 20)),
    "delack": delayed_acks, "wifi": wifi, "opposite": opposite, "outage": outage,
    "liar-host": lying("h1"), "liar-server": lying("s1"),
    "policer": changed(police=30_000), "jitter": changed(jitter_ms=10),
    "loss": changed(loss_pct=1),
}
KINDS: dict[str, Change] = {
    "100": lambda way: replace(fast(way), flows=(replace(bulk(way, 100), spread=1),)),
    "ipv6": lambda way: with_line(calm(way, begin=RECOVERY), ipv6=True),
    "offloads": lambda way: replace(fast(way), offloads=True),
}
# These may cost something even where the rate is known.
COSTLY = ("wifi", "100")
