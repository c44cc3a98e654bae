# SPDX-License-Identifier: GPL-2.0
"""Rows for what finding the rate costs, in the kernel and in the service together."""
from describe import capacity, lines
from describe.scenario import MBIT, Line, Scenario
from judge.scorecard.cost import PER_PACKET
from judge.targets import Goal, Ratio, Row, Section
from run.store import Result

OFFERED = 900 * MBIT
SHAPED = 1.05 * OFFERED
# Unbounded, the rate would run far ahead of the traffic, and so spare the shaper its timer.
BOUNDED = tuple(f"{key} = auto {1.04 * OFFERED:.0f}bit to {SHAPED:.0f}bit"
                for key in ("upload", "download"))
WARMUP, TIME = 0.5, 0.9
FIXED = "a fixed rate"


def lost_ns(result: Result, part: str) -> float:
    """For each packet."""
    counts = result.report[part]
    return float((counts["ns"] - counts["spun_ns"]) / counts["packets"])


def per_packet(result: Result) -> float:
    return lost_ns(result, "shaped") - lost_ns(result, "bare")


def busy_pct(result: Result) -> float:
    return float(100 - 100 * result.report["shaped"]["spun_ns"] / result.report["shaped"]["ns"])


def drops(result: Result) -> float:
    """A packet that is dropped costs less, so there must be none."""
    return float(sum(qdisc["drops"] for qdisc in result.report["qdiscs"]))


def row(kind: str) -> Row:
    rate = capacity.steady(OFFERED)
    ours = Scenario((), (), TIME, WARMUP, line=Line(rate, rate, BOUNDED, bursts=kind))
    goals = (Goal(PER_PACKET, per_packet), Goal("CPU %, with the sender", busy_pct, high=99),
             Goal("Drops", drops, high=0))
    return Row(f"line-cost-{kind}", ours, goals, {FIXED: lines.fixed(ours, SHAPED, SHAPED)},
               (Ratio(PER_PACKET, FIXED, per_packet, 1.1, at_most=True),))


SECTIONS = (Section(f"The whole cost at {OFFERED // MBIT} Mbit/s",
                    tuple(map(row, ("up", "down", "udp")))),)
