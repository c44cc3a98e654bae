# SPDX-License-Identifier: GPL-2.0
"""Rows for a gateway that finds the line's rate: on lines that change, and on steady ones."""
from dataclasses import replace

from describe import capacity, lines
from describe.scenario import KBIT, MBIT, Scenario
from judge import line
from judge.targets import Goal, Ratio, Row, Section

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
USE_WITHOUT_TCP = {"up": 85, "down": 75}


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


def without_tcp() -> Section:
    rows = []
    for traffic in "udp", "tunnel":
        for way, use in USE_WITHOUT_TCP.items():
            tcp = lines.loaded({way: STEPS}, COURSES["steps"][1])
            ours = replace(tcp, flows=(lines.bulk(way, traffic=traffic),))
            wait = Ratio("Wait ms", "TCP", line.wait_ms, 2, at_most=True)
            rows.append(Row(f"line-steps-{traffic}-{way}", ours, goals(way, use, float("inf")),
                            {"TCP": tcp}, (wait,)))
    return Section("The steps, with only UDP or a tunnel", tuple(rows),
                   claim="It needs no TCP for that",
                   shown=(("line-steps-udp-up", "Use %"), ("line-steps-udp-up", "Wait ms")))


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


def kinds() -> Section:
    def loaded(way: str, rate: int, seconds: int) -> Scenario:
        return lines.loaded({way: capacity.steady(rate)}, SETTLE_SECONDS + seconds, SETTLE_SECONDS)

    rows = []
    for name in "100", "ipv6", "offloads":
        for way in lines.WAYS:
            # More slowly, a crowd's least windows would not fit, and TCP would hand over single
            # segments.
            fast = loaded(way, 20 * MBIT, 2)
            ours = {"100": replace(fast, flows=(replace(lines.bulk(way, 100), spread=1),)),
                    "ipv6": lines.with_line(loaded(way, 4 * MBIT, 4), ipv6=True),
                    "offloads": replace(fast, offloads=True)}[name]
            # A crowd costs something even where the rate is known.
            peers = {"cake at 95 %": lines.caked(ours, *lines.usual_rates(ours))}
            rows.append(Row(f"line-{name}-{way}", ours, steady_goals(way, ours),
                            peers if name == "100" else {}))
    return Section("Other traffic on a steady line", tuple(rows),
                   claim="It copes with crowds, IPv6 and offloads",
                   shown=(("line-offloads-down", "Use %"),))


SECTIONS = (changing(), without_tcp(), both_ways(), steady(), kinds())
