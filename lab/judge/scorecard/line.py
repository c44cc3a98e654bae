# SPDX-License-Identifier: GPL-2.0
"""Rows for a gateway that finds the line's rate: on lines that change, and on steady ones."""
from describe import capacity, lines
from describe.scenario import KBIT, MBIT, Scenario
from judge import line
from judge.targets import Goal, Row, Section

STEPS = capacity.in_steps((rate * MBIT, 10) for rate in (4, 1, 6, 2))
WALK_SECONDS = 25
COURSES = {"steps": (STEPS, 40), "walk": (capacity.walk(1, WALK_SECONDS), WALK_SECONDS)}
# The line's use, and a ping's mean wait and its 95th percentile.
TARGETS = {("steps", "up"): (95, 20, 60), ("steps", "down"): (88, 30, 100),
           ("walk", "up"): (90, 20, 60), ("walk", "down"): (80, 22, 80)}
SETTLE_SECONDS = 5
# With the seconds that are measured.
STEADY = {"500k": (500 * KBIT, 20), "2m": (2 * MBIT, 10), "20m": (20 * MBIT, 4),
          "200m": (200 * MBIT, 1)}
STEADY_USE = {"up": 95, "down": 90}


def waits(mean: float, p95: float) -> tuple[Goal, Goal]:
    return Goal("Wait ms", line.wait_ms, high=mean), Goal("95th pct ms", line.wait_p95_ms, high=p95)


def goals(way: str, use: float, mean: float, p95: float = float("inf")) -> tuple[Goal, ...]:
    return (Goal("Use %", line.of(way, line.use_pct), low=use), *waits(mean, p95),
            Goal("Goodput Mbit/s", line.of(way, line.goodput_mbits)))


def steady_goals(way: str, ours: Scenario) -> tuple[Goal, ...]:
    two_packets_ms = 2 * 8000 * ours.packet_bytes() / ours.the_line().rate_at(way, ours.warmup)
    return goals(way, STEADY_USE[way], 5 + two_packets_ms)


def changing() -> Section:
    rows = []
    for (course, way), targets in TARGETS.items():
        steps, time = COURSES[course]
        ours = lines.loaded({way: steps}, time)
        peers = {"cake at 95 % of the mean": lines.caked(ours, *lines.usual_rates(ours))}
        if course == "steps":
            peers["no shaper"] = lines.unshaped(ours)
        rows.append(Row(f"line-{course}-{way}", ours, goals(way, *targets), peers))
    return Section("A line that changes", tuple(rows),
                   claim="It follows a line that changes",
                   shown=(("line-steps-up", "Use %"), ("line-steps-up", "Wait ms")),
                   plotted=("Use %", "Wait ms"))


def both_ways() -> Section:
    """Within 10 points of each way's own target, and twice the waits of the stricter."""
    rows = []
    for course, (steps, time) in COURSES.items():
        ours = lines.loaded({way: steps for way in lines.WAYS}, time)
        uses = (Goal(f"Use {way} %", line.of(way, line.use_pct), low=TARGETS[course, way][0] - 10)
                for way in lines.WAYS)
        _, mean, p95 = TARGETS[course, "up"]
        rows.append(Row(f"line-{course}-both", ours, (*uses, *waits(2 * mean, 2 * p95))))
    return Section("Both ways loaded at once", tuple(rows),
                   claim="It does so both ways at once", shown=(("line-steps-both", "Wait ms"),))


def steady() -> Section:
    rows = []
    for way in lines.WAYS:
        for label, (rate, seconds) in STEADY.items():
            ours = lines.loaded({way: capacity.steady(rate)}, SETTLE_SECONDS + seconds,
                                SETTLE_SECONDS)
            rows.append(Row(f"line-{label}-{way}", ours, steady_goals(way, ours)))
    return Section(f"A steady line, after {SETTLE_SECONDS} s", tuple(rows),
                   claim="It fills a steady line, with a short wait",
                   shown=(("line-20m-up", "Use %"), ("line-20m-up", "Wait ms")))


SECTIONS = (changing(), both_ways(), steady())
