# SPDX-License-Identifier: GPL-2.0
"""Rows for what finding the rate and the download's way cost, in the kernel and the service."""
from describe import capacity, lines
from describe.scenario import MBIT, Line, Scenario
from judge.targets import Ratio, Row, Section
from judge.whole_cost import GOALS, PER_PACKET, per_packet

OFFERED = 900 * MBIT
SHAPED = 1.05 * OFFERED
# Unbounded, the rate would run far ahead of the traffic, and so spare the shaper its timer.
BOUNDED = tuple(f"{key} = auto {1.04 * OFFERED:.0f}bit to {SHAPED:.0f}bit"
                for key in ("upload", "download"))
WARMUP, TIME = 0.5, 0.9
FIXED, IFB = "a fixed rate", "an ifb"


def row(kind: str) -> Row:
    rate = capacity.steady(OFFERED)
    ours = Scenario((), (), TIME, WARMUP, line=Line(rate, rate, BOUNDED, bursts=kind))
    return Row(f"line-cost-{kind}", ours, GOALS, {FIXED: lines.fixed(ours, SHAPED, SHAPED)},
               (Ratio(PER_PACKET, FIXED, per_packet, 1.1, at_most=True),))


def download_way() -> Row:
    ours = row("down").peers[FIXED]
    return Row("line-cost-way", ours, GOALS,
               {IFB: lines.with_line(ours, settings=(), by_ifb=round(SHAPED))},
               (Ratio(PER_PACKET, IFB, per_packet, at_most=True),))


SECTIONS = (Section(f"The whole cost at {OFFERED // MBIT} Mbit/s",
                    (*map(row, ("up", "down", "udp")), download_way())),)
