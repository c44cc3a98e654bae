# SPDX-License-Identifier: GPL-2.0
"""Rows for ecnab, lildh and vegas_afr, behind Linux's own queues."""
from dataclasses import replace

from describe.cases import ORDINARY, SHALLOW, SHALLOW_RED, Case, behind, lossy
from describe.scenario import MBIT
from judge import series
from judge.scorecard.goals import NO_TARGET, basic
from judge.targets import Goal, Ratio, Row, Section
from run.store import Result


def other_senders() -> Section:
    ecnab = SHALLOW.scenario(SHALLOW_RED, SHALLOW.flows(1, "ecnab"))
    vegas = replace(ORDINARY.scenario(ORDINARY.peer_queue("bfifo"),
                                      ORDINARY.flows(8, "vegas_afr", ecn=False)), time=12)
    small = {cc: replace(lossy(cc, 1), mss=1000) for cc in ("lildh", "reno", "bbr")}
    return Section("ecnab behind a shallow RED, lildh at 1 % random loss, 8 vegas_afr flows", (
        Row("ecnab", ecnab, basic(link=97),
            {cc: behind(ecnab, SHALLOW_RED, cc) for cc in ("reno", "cubic")},
            (Ratio("Link use %", "reno", "link_pct", offset=10),)),
        Row("lildh", small["lildh"], basic(link=85), {cc: small[cc] for cc in ("reno", "bbr")},
            (Ratio("Link use %", "reno", "link_pct", factor=3),)),
        Row("lildh-1460", lossy("lildh", 1), NO_TARGET,
            {cc: lossy(cc, 1) for cc in ("reno", "bbr")}),
        Row("vegas_afr", vegas, basic(),
            {cc: behind(vegas, vegas.links[0].queue, cc) for cc in ("reno", "vegas")},
            (Ratio("Queue ms", "reno", "queue_ms", factor=0.5, at_most=True),))),
        claim="ecnab and lildh fill the link; vegas_afr queues less",
        shown=(("ecnab", "Link use %"), ("lildh", "Link use %"), ("vegas_afr", "Queue ms")))


def newcomers_pct(result: Result) -> float:
    rates = series.mean_rates(result, 60, 80)
    return 100 * sum(rates[5:]) / sum(rates)


def joining() -> Section:
    case = Case(4 * MBIT, 100, 100_000, mss=1460, spread=1, time=80, warmup=15,
                red_band=(15_000, 60_000), step=15_000)
    five = case.flows(5, "lildh", ecn=False)
    ours = replace(case.scenario(case.peer_queue("red"), five, replace(five, start=40)),
                   steps=16, per_flow=True)
    goals = (Goal("Jain of five", lambda r: series.jain(series.mean_rates(r, 15, 40)[:5]), 0.95),
             Goal("Newcomers' share %", newcomers_pct, 40, 60),
             Goal("Jain of ten", lambda r: series.jain(series.mean_rates(r, 60, 80))),
             Goal("Loss %", "loss_pct"), Goal("Link use %", "link_pct"))
    return Section("Five lildh flows behind RED, and five more", (
        Row("lildh-join", ours, goals, {"reno": behind(ours, ours.links[0].queue, "reno")}),),
        claim="lildh makes room for newcomers", shown=(("lildh-join", "Newcomers' share %"),))


SECTIONS = (other_senders(), joining())
