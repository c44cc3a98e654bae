# SPDX-License-Identifier: GPL-2.0
"""Loaded lines, and the gateways that can stand behind them."""
from dataclasses import replace

from describe import capacity
from describe.homes import downloads, uploads
from describe.scenario import MBIT, Flows, Line, Scenario, Steps

WAYS = ("up", "down")
TRAFFIC = ("tcp", "udp", "tunnel")
FLOWS = 4
QUIC_BYTES = 1350
# Of a way that carries only ACKs and pings.
IDLE = capacity.steady(20 * MBIT)
AUTO = ("upload = auto", "download = auto")
SERIES_S = 0.25  # the flows' goodput is sampled this often


def bulk(way: str, n: int = FLOWS, cc: str = "cubic", traffic: str = "tcp") -> Flows:
    """Without ECN, as most are."""
    flows = replace((uploads if way == "up" else downloads)(n, cc=cc), spread=0.1)
    if traffic == "udp":
        return replace(flows, cc="", kind="quic", size=QUIC_BYTES)
    return replace(flows, tunnel=traffic == "tunnel")


def loaded(rates: dict[str, Steps], time: float, warmup: float = 0) -> Scenario:
    """Bulk flows on each of the ways named, behind a gateway that finds both rates."""
    line = Line(rates.get("up", IDLE), rates.get("down", IDLE), AUTO)
    return Scenario((), tuple(map(bulk, rates)), time, warmup, steps=round(time / SERIES_S),
                    line=line)


def with_line(scenario: Scenario, **changes: object) -> Scenario:
    return replace(scenario, line=replace(scenario.the_line(), **changes))


def unshaped(scenario: Scenario) -> Scenario:
    return with_line(scenario, settings=())


def fixed(scenario: Scenario, up: float, down: float) -> Scenario:
    return with_line(scenario, settings=(f"upload = {up:.0f}bit", f"download = {down:.0f}bit"))


def caked(scenario: Scenario, up: float, down: float) -> Scenario:
    return with_line(scenario, settings=(), cake=(round(up), round(down)))


def usual_rates(scenario: Scenario) -> tuple[float, float]:
    """What a careful admin would set, up and down: 5 % below the mean."""
    up, down = (0.95 * scenario.the_line().bits(way, scenario.warmup, scenario.time)
                / (scenario.time - scenario.warmup) for way in WAYS)
    return round(up, -3), round(down, -3)
