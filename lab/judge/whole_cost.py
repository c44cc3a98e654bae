# SPDX-License-Identifier: GPL-2.0
"""All the instructions that shaping adds to a packet, in any process or interrupt."""
from judge.targets import Goal
from run.store import Result

PER_PACKET = "Instructions a packet"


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


GOALS = (Goal(PER_PACKET, per_packet), Goal("CPU %, with the sender", busy_pct, high=99),
         Goal("Drops", drops, high=0))
