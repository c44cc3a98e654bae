# SPDX-License-Identifier: GPL-2.0
"""Rows for what might mislead a gateway that finds the line's rate."""
from dataclasses import replace

from describe import lines, troubles
from describe.scenario import Scenario
from judge import line
from judge.scorecard.line import steady_goals
from judge.targets import Goal, Ratio, Row, Section

GOODPUT, UNDISTURBED = "Goodput Mbit/s", "undisturbed"
KEPT = 0.9


def peers(name: str, ours: Scenario) -> dict[str, Scenario]:
    """cake is told the rate, so it shows what the trouble itself costs."""
    if name not in troubles.COSTLY:
        return {}
    return {"cake at 95 %": lines.caked(ours, *lines.usual_rates(ours))}


def row(name: str, way: str, ours: Scenario, calm: Scenario) -> Row:
    goodput = line.of(way, line.goodput_mbits)
    goals = (Goal(GOODPUT, goodput), Goal("Rate Mbit/s", line.of(way, line.rate_mbits)),
             Goal("Wait ms", line.wait_ms),
             Goal("Line's loss %", line.of(way, line.modem_loss_pct)))
    return Row(f"line-{name}-{way}", ours, goals, {UNDISTURBED: calm, **peers(name, ours)},
               (Ratio(GOODPUT, UNDISTURBED, goodput, KEPT),))


def fooled() -> Section:
    rows = [row(name, way, trouble(way), troubles.calm(way))
            for name, trouble in troubles.TROUBLES.items() for way in lines.WAYS]
    # Even idling takes long to emulate, so one run serves both ways.
    rows += [row("idle", way, troubles.idle(), troubles.calm(*lines.WAYS)) for way in lines.WAYS]
    return Section(f"Ways of being fooled, from {troubles.RECOVERY} s after the trouble",
                   tuple(rows),
                   claim="No trouble fools it", shown=(("line-wifi-up", GOODPUT),),
                   plotted=(GOODPUT, "Wait ms"))


def kinds() -> Section:
    rows = []
    for name, change in troubles.KINDS.items():
        for way in lines.WAYS:
            ours = change(way)
            rows.append(Row(f"line-{name}-{way}", ours, steady_goals(way, ours), peers(name, ours)))
    return Section("Other traffic on a steady line", tuple(rows),
                   claim="It copes with crowds, IPv6 and offloads",
                   shown=(("line-offloads-down", "Use %"),))


def without_tcp() -> Section:
    """With nothing to time, the rate must stay where TCP left it, and be shown as held."""
    held, probed = troubles.udp_after_tcp(), troubles.udp_with_probe()
    use, wait, *_ = steady_goals("up", probed)
    shown = Goal(use.name, use.measure), Goal(wait.name, wait.measure)
    blind = Goal("Shown as blind %", line.of("up", line.blind_pct))
    moved = Goal("Rate moved %", line.of("up", line.rate_moved_pct))
    return Section("UDP alone", (
        Row("line-udp", held, (*shown, replace(moved, high=1), replace(blind, low=100))),
        Row("line-udp-probe", probed, (use, wait, moved, blind))),
        claim="With UDP alone it holds its rate, or pings")


SECTIONS = (fooled(), kinds(), without_tcp())
