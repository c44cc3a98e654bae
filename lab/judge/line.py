# SPDX-License-Identifier: GPL-2.0
"""The measures of a line. A way is "up" or "down"; unless told, a span is the measured one."""
import bisect
import math
import statistics
from collections.abc import Callable
from typing import Any

from describe.scenario import MBIT
from judge.outcome import Measure
from run.store import Result

Span = tuple[float, float]
# enum tc_ared_basis
BASES = ("none", "lapsed", "unknown", "idle", "blind", "tcp", "probe", "loss", "peer")


def measured(result: Result) -> Span:
    return result.scenario.warmup, result.scenario.time


def watched(result: Result) -> Any:
    return result.report["line"]


def index_at(times: list[float], when: float) -> int:
    """Of the sample that was due then: it is taken a moment late."""
    return min(bisect.bisect_left(times, when - 0.001), len(times) - 1)


def samples(result: Result, queue: str, key: str, span: Span) -> list[float]:
    """None where the gateway has no queue."""
    first, last = (index_at(watched(result)["t"], when) for when in span)
    return list(watched(result)[queue][key][first:last + 1]) if queue in watched(result) else []


def gained(result: Result, queue: str, key: str, span: Span) -> float:
    values = samples(result, queue, key, span) or [0]
    return values[-1] - values[0]


def use_pct(result: Result, way: str, span: Span) -> float:
    capacity = result.scenario.the_line().bits(way, *span)
    return 100 * 8 * gained(result, f"modem_{way}", "bytes", span) / capacity if capacity else 0


def modem_loss_pct(result: Result, way: str, span: Span) -> float:
    drops, packets = (gained(result, f"modem_{way}", key, span) for key in ("drops", "packets"))
    return 100 * drops / max(1, drops + packets)


def rate_mbits(result: Result, way: str, span: Span) -> float:
    """The mean of the gateway's; 0 if it has none."""
    line = result.scenario.the_line()
    if line.cake:
        return line.cake[way == "down"] / MBIT
    return statistics.fmean(samples(result, f"gateway_{way}", "rate_bps", span) or [0]) / MBIT


def goodput_mbits(result: Result, way: str, span: Span) -> float:
    """Of all the flows that go that way."""
    total = 0.0
    for flows, group in zip(result.scenario.flows, result.report["groups"]):
        if flows.reverse != (way == "up"):
            continue
        if span == measured(result):
            total += group["goodput_bps"]
            continue
        ends = group["series"]["t"]
        total += sum(rate * max(0, min(end, span[1]) - max(begin, span[0])) for begin, end, rate
                     in zip([0, *ends], ends, group["series"]["goodput_bps"])) / (span[1] - span[0])
    return total / MBIT


def pings(result: Result, span: Span) -> list[tuple[float, float | None]]:
    """When each was sent, and its round trip less the base, in ms; None if it was lost.

    One that is overdue at the end, and was not overtaken, counts with the time that it has waited.
    """
    line, sent = result.scenario.the_line(), watched(result)["pings"]
    answered = max((i for i, ms in enumerate(sent["round_ms"]) if ms), default=-1)
    found: list[tuple[float, float | None]] = []
    for i in range(*(bisect.bisect_left(sent["t"], when) for when in span)):
        when, ms = sent["t"][i], sent["round_ms"][i]
        if ms or i < answered:
            found.append((when, max(0, ms - line.rtt_at(when)) if ms else None))
        elif (overdue := 1000 * (result.scenario.time - when) - line.rtt_at(when)) > 0:
            found.append((when, overdue))
    return found


def waits_ms(result: Result, span: Span) -> list[float]:
    return sorted(wait for _, wait in pings(result, span) if wait is not None) or [math.inf]


def wait_ms(result: Result) -> float:
    return statistics.fmean(waits_ms(result, measured(result)))


def wait_p95_ms(result: Result) -> float:
    waits = waits_ms(result, measured(result))
    return waits[math.ceil(0.95 * len(waits)) - 1]


def pings_lost_pct(result: Result) -> float:
    waits = [wait for _, wait in pings(result, measured(result))]
    return 100 * waits.count(None) / max(1, len(waits))


def of(way: str, measure: Callable[[Result, str, Span], float],
       span: Span | None = None) -> Measure:
    return lambda result: measure(result, way, span or measured(result))
