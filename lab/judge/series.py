# SPDX-License-Identifier: GPL-2.0
"""Measures taken from a run's time series."""
import bisect
import math
import statistics
from typing import Any

from run.store import Result

WINDOW = 2.0  # seconds over which link use and queue are averaged
STEP = 0.25
FULL_PCT = 90
# A settled queue stays below this many times its final mean, plus the slack.
QUEUE_FACTOR = 1.5
QUEUE_SLACK_MS = 10


def queue_series(result: Result, link: int = 0) -> dict[str, Any]:
    series: dict[str, Any] = result.report["queues"][link]["series"]
    return series


def delays_ms(result: Result) -> list[float]:
    series = queue_series(result)
    return [8000 * backlog / result.scenario.rate_at(t)
            for t, backlog in zip(series["t"], series["backlog"])]


def samples_in(result: Result, start: float, end: float) -> slice:
    times = queue_series(result)["t"]
    return slice(bisect.bisect_left(times, start), bisect.bisect_right(times, end))


def growth(result: Result, counter: str, start: float, end: float) -> float:
    values = queue_series(result)[counter][samples_in(result, start, end)]
    return float(values[-1] - values[0])


def link_pct(result: Result, start: float, end: float) -> float:
    """The rate must not change in between."""
    capacity = result.scenario.rate_at(start) * growth(result, "t", start, end)
    return 100 * 8 * growth(result, "bytes", start, end) / capacity


def loss_pct(result: Result, start: float, end: float) -> float:
    drops = growth(result, "drops", start, end)
    return 100 * drops / max(1, drops + growth(result, "packets", start, end))


def queue_ms(result: Result, start: float, end: float) -> float:
    return statistics.fmean(delays_ms(result)[samples_in(result, start, end)])


def window_starts(start: float, end: float) -> list[float]:
    return [start + STEP * i for i in range(int((end - start - WINDOW) / STEP) + 1)]


def settling_s(result: Result, start: float, end: float) -> float:
    """From `start` until every later window has a full link and no more than the final queue."""
    ceiling = QUEUE_FACTOR * queue_ms(result, (start + end) / 2, end) + QUEUE_SLACK_MS
    settled = math.inf
    for t in reversed(window_starts(start, end)):
        if link_pct(result, t, t + WINDOW) < FULL_PCT or queue_ms(result, t, t + WINDOW) > ceiling:
            break
        settled = t - start
    return settled


def refilling_s(result: Result, start: float, end: float) -> float:
    """From `start` to the end of the first window with a full link."""
    return next((t + WINDOW - start for t in window_starts(start, end)
                 if link_pct(result, t, t + WINDOW) >= FULL_PCT), math.inf)


def jain(values: list[float]) -> float:
    squares = sum(value * value for value in values)
    return sum(values) ** 2 / (len(values) * squares) if squares else 0


def group_share(result: Result) -> float:
    """The first group's part of the goodput, in percent."""
    return float(result.report["groups"][0]["share_pct"])


def path_ms(result: Result) -> float:
    """The part of a one-way delay that is no wait. Only a household has any on the way out."""
    home = result.scenario.home
    return home.rtt_ms / 2 if home else 0


def reverse_loss_pct(result: Result) -> float:
    return float(result.report["queues"][-1]["loss_pct"])


def reverse_link_pct(result: Result) -> float:
    return float(result.report["queues"][-1]["link_pct"])


def goodput_pct(result: Result) -> float:
    """Of what the link could carry: retransmissions that were not needed do not count."""
    scenario = result.scenario
    payload = (scenario.mss - 12) / scenario.packet_bytes()  # timestamps take 12 bytes
    return float(100 * result.report["goodput_bps"] / (scenario.links[0].rate * payload))


def flow_rates(result: Result, start: float, end: float) -> list[list[float]]:
    """Each flow's goodput in bit/s, at each step from start to end."""
    return [[rate for t, rate in zip(group["series"]["t"], rates) if start + 0.1 < t <= end + 0.1]
            for group in result.report["groups"] for rates in group["series"]["flow_goodput_bps"]]


def mean_rates(result: Result, start: float, end: float) -> list[float]:
    return list(map(statistics.fmean, flow_rates(result, start, end)))
