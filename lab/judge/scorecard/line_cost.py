# SPDX-License-Identifier: GPL-2.0
"""Rows for what finding the rate costs, in the kernel and in the service together."""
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
FIXED = "a fixed rate"


def row(kind: str) -> Row:
    rate = capacity.steady(OFFERED)
    ours = Scenario((), (), TIME, WARMUP, line=Line(rate, rate, BOUNDED, bursts=kind))
    return Row(f"line-cost-{kind}", ours, GOALS, {FIXED: lines.fixed(ours, SHAPED, SHAPED)},
               (Ratio(PER_PACKET, FIXED, per_packet, 1.1, at_most=True),))


SECTIONS = (Section(f"The whole cost at {OFFERED // MBIT} Mbit/s",
                    tuple(map(row, ("up", "down", "udp")))),)
