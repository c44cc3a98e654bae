# SPDX-License-Identifier: GPL-2.0
"""The benchmark's rows: each a scenario, its targets, and its peers among Linux's own."""
import math
from dataclasses import replace

import cost
import series
from cases import INCAST, KEEP_ECN, MANY_FLOWS, ORDINARY, Case, lossy, papers_pair
from rows import Goal, Ratio, Row, Section, behind
from scenario import MBIT, Scenario
from store import Result


def basic(loss: float = math.inf, link: float = -math.inf, queue: float = math.inf,
          jain: float = -math.inf, starved: float = 0) -> tuple[Goal, ...]:
    return (Goal("Loss %", "loss_pct", high=loss), Goal("Link use %", "link_pct", low=link),
            Goal("Queue ms", "queue_ms", high=queue), Goal("Jain", "jain", low=jain),
            Goal("Starved", "starved", high=starved))


NO_TARGET = basic(starved=math.inf)
NONE_STARVED = Goal("Starved", "starved", high=0)
START_UP = Goal("Start-up loss %", "warmup_loss_pct")


def best_peers(case: Case, n: int) -> dict[str, Scenario]:
    """With our buffer, the least loss that starves next to none; with a deep one, no loss."""
    if case == INCAST:
        return {"cake + bbr": case.peer("cake", "bbr", n),
                "cake, own limit + dctcp": case.peer("cake", "dctcp", n, own_limit=True)}
    same = {"fq_codel + cubic": case.peer("fq_codel", "cubic", n)}
    deep = {"codel, own limit + dctcp": case.peer("codel", "dctcp", n, own_limit=True)}
    # The windows of 25 flows fit our buffer, and those of 300 would take 3 s to drain.
    return {25: {"codel + dctcp": case.peer("codel", "dctcp", n)}, 300: same}.get(n, same | deep)


def many_flows() -> Section:
    rows = [Row(f"many-{n}", MANY_FLOWS.ours(n), basic(0.01, 95, 100, 0.9) + (START_UP,),
                best_peers(MANY_FLOWS, n)) for n in (25, 100, 300)]
    rows.append(Row("incast", INCAST.ours(200), basic(0.1, 95, 5, 0.9) + (START_UP,),
                    best_peers(INCAST, 200)))
    return Section("subtcp through ared, many flows", tuple(rows))


def cubic_row(n: int, ecn: bool, offloads: bool) -> Row:
    ours = replace(ORDINARY.scenario(ORDINARY.bare_ared(), ORDINARY.flows(n, "cubic", ecn)),
                   offloads=offloads)
    # The best of Linux's queues for cubic in the lab's `peers` experiment.
    peer = "red" if n == 1 else "cake"
    return Row(f"cubic-{n}" + "-noecn" * (not ecn) + "-gso" * offloads, ours,
               basic(link=96, queue=20), {peer: behind(ours, ORDINARY.peer_queue(peer))})


def bare_queue() -> Section:
    return Section("cubic through ared, 10 Mbit/s and 40 ms", tuple(
        cubic_row(n, ecn, offloads)
        for offloads in (False, True) for ecn in (True, False) for n in (1, 4, 16)))


def versus(case: Case, queue: str, n: int, first: str, second: str) -> Scenario:
    return case.scenario(queue, case.flows(n, first), case.flows(n, second))


SHALLOW = Case(5 * MBIT, 100, 100_000, mss=1460, spread=1, time=50, warmup=20,
               red_band=(5_000, 15_000), step=5_000)
SHALLOW_RED = ("red limit 100000 min 5000 max 15000 avpkt 1000 burst 9 bandwidth 5mbit "
               "probability 0.1 ecn")


def share(low: float = -math.inf, high: float = math.inf) -> tuple[Goal, ...]:
    return (Goal("Share %", series.group_share, low, high), Goal("Loss %", "loss_pct"),
            Goal("Link use %", "link_pct"), Goal("Queue ms", "queue_ms"),
            NONE_STARVED if high < math.inf else Goal("Starved", "starved"))


def sharing() -> Section:
    case = ORDINARY.lasting(40, 10)
    short = ORDINARY.lasting(30, 10)
    # This red drops SYNs, and ecnab without ECN is Reno.
    ecnab, cubic = (replace(versus(SHALLOW, SHALLOW_RED, 4, cc, "reno"), sysctls=(KEEP_ECN,))
                    for cc in ("ecnab", "cubic"))
    return Section("Sharing a link: the first algorithm's part of it", (
        Row("share-reno", versus(case, case.bare_ared(), 2, "subtcp", "reno"), share(35, 65),
            {"codel, cubic": versus(case, case.peer_queue("codel"), 2, "cubic", "reno")}),
        Row("share-ecnab", ecnab, share(35, 60), {"cubic": cubic}),
        Row("share-floor", versus(MANY_FLOWS, MANY_FLOWS.bare_ared(), 10, "subtcp", "cubic"),
            share()),
        Row("share-lildh", short.scenario(short.peer_queue("bfifo"), *(
            short.flows(2, cc, ecn=False) for cc in ("lildh", "reno"))), share())))


def change_row(name: str, ours: Scenario) -> Row:
    goals = (Goal("Settled s", lambda result: series.settling_s(result, 8, 28), high=10),
             Goal("Then queue ms", lambda result: series.queue_ms(result, 18, 28)),
             Goal("Back s", lambda result: series.settling_s(result, 28, 48), high=10),
             Goal("Loss %", "loss_pct"), NONE_STARVED)
    return Row(name, ours, goals,
               {"codel + cubic": behind(ours, ORDINARY.peer_queue("codel"), "cubic")})


def changes() -> Section:
    case = ORDINARY.lasting(48, 8)
    rows = []
    for cc in "subtcp", "cubic":
        steady = replace(case.scenario(case.bare_ared(), case.flows(8, cc)), samples=800, steps=48)
        crowd = replace(case.flows(24, cc), start=8, stop=28)
        rows += [change_row(f"rate-{cc}", replace(steady, rate_changes=((8, 2 * MBIT),
                                                                        (28, case.rate)))),
                 change_row(f"load-{cc}", replace(steady, flows=(*steady.flows, crowd)))]
    return Section("Change on 10 Mbit/s: to 2 Mbit/s, or from 8 flows to 32, and back", tuple(rows))


def recovery() -> Section:
    case = MANY_FLOWS.lasting(105, 60)
    ours = replace(case.scenario(case.bare_ared(), case.flows(1, "subtcp"),
                                 replace(case.flows(299, "subtcp"), stop=60)), samples=400)
    goals = (Goal("90 % after s", lambda result: series.refilling_s(result, 60, 105), high=30),
             NONE_STARVED)
    return Section("300 flows become 1 on 1.5 Mbit/s", (Row("alone", ours, goals, {
        "fq_codel + cubic": behind(ours, case.peer_queue("fq_codel"), "cubic")}),))


def without_target() -> Section:
    case = MANY_FLOWS
    goals = NO_TARGET + (START_UP,)
    return Section("With no target, on 1.5 Mbit/s", (
        Row("many-1000", case.ours(1000), goals),
        Row("subtcp-fq_codel", behind(case.ours(100), case.peer_queue("fq_codel")), goals),
        Row("subtcp-noecn", case.scenario(case.bare_ared(), case.flows(100, "subtcp", ecn=False)),
            goals)))


def papers_settings() -> Section:
    return Section("adapt feng and increase=bandwidth, as in the paper", tuple(
        Row(f"paper-{n}", papers_pair(MANY_FLOWS, n), basic(0.1, 97, starved=math.inf))
        for n in (25, 100)))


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
            (Ratio("Queue ms", "reno", "queue_ms", factor=0.5, at_most=True),))))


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
        Row("lildh-join", ours, goals, {"reno": behind(ours, ours.links[0].queue, "reno")}),))


SECTIONS = (many_flows(), bare_queue(), sharing(), changes(), recovery(), without_target(),
            papers_settings(), other_senders(), joining(), cost.queues(), cost.whole_acks(),
            cost.algorithms())
