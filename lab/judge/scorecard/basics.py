# SPDX-License-Identifier: GPL-2.0
"""Rows for ared and subtcp with one kind of long flow, or two: steady, and through changes."""
import math
from dataclasses import replace

from describe.cases import (INCAST, KEEP_ECN, MANY_FLOWS, ORDINARY, SHALLOW, SHALLOW_RED, Case,
                            behind, papers_pair)
from describe.scenario import MBIT, Scenario
from judge import series
from judge.scorecard.goals import NO_TARGET, NONE_STARVED, PING, START_UP, basic
from judge.targets import Goal, Row, Section

CUBIC_QUEUE_MS = {1: 8, 4: 7, 16: 12}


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
    return Section("subtcp through ared, many flows", tuple(rows),
                   claim="subtcp through ared loses nothing in a crowd",
                   shown=(("many-100", "Loss %"), ("incast", "Queue ms")))


def cubic_row(n: int, ecn: bool, offloads: bool) -> Row:
    ours = replace(ORDINARY.scenario(ORDINARY.bare_ared(), ORDINARY.flows(n, "cubic", ecn),
                                     ORDINARY.probe()), offloads=offloads)
    # The best of Linux's queues for cubic in the lab's `peers` experiment.
    peers = ("red", "cake") if n == 1 else ("cake",)
    return Row(f"cubic-{n}" + "-noecn" * (not ecn) + "-gso" * offloads, ours,
               basic(link=98, queue=CUBIC_QUEUE_MS[n]) + PING,
               {peer: behind(ours, ORDINARY.peer_queue(peer)) for peer in peers})


def bare_queue() -> Section:
    rows = [cubic_row(n, ecn, offloads=False) for ecn in (True, False) for n in CUBIC_QUEUE_MS]
    rows += [cubic_row(n, ecn=True, offloads=True) for n in (1, 16)]
    return Section("cubic through ared, 10 Mbit/s and 40 ms", tuple(rows),
                   claim="cubic fills the link with a short queue",
                   shown=(("cubic-16", "Queue ms"),), plotted=("Link use %", "Queue ms"))


def versus(case: Case, queue: str, n: int, first: str, second: str) -> Scenario:
    return case.scenario(queue, case.flows(n, first), case.flows(n, second))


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
        Row("share-lildh", short.scenario(short.peer_queue("bfifo"), *(
            short.flows(2, cc, ecn=False) for cc in ("lildh", "reno"))), share())),
        claim="subtcp and ecnab share with Reno; lildh has no target",
        shown=(("share-reno", "Share %"), ("share-lildh", "Share %")))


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
    return Section("Change on 10 Mbit/s: to 2 Mbit/s, or from 8 flows to 32, and back", tuple(rows),
                   claim="A new rate or load soon settles")


def recovery() -> Section:
    case = MANY_FLOWS.lasting(105, 60)
    ours = replace(case.scenario(case.bare_ared(), case.flows(1, "subtcp"),
                                 replace(case.flows(299, "subtcp"), stop=60)), samples=400)
    goals = (Goal("90 % after s", lambda result: series.refilling_s(result, 60, 105), high=30),
             NONE_STARVED)
    return Section("300 flows become 1 on 1.5 Mbit/s", (Row("alone", ours, goals, {
        "fq_codel + cubic": behind(ours, case.peer_queue("fq_codel"), "cubic")}),),
        claim="The last of 300 flows fills the link")


def without_target() -> Section:
    case = MANY_FLOWS
    ours = behind(case.ours(100), case.peer_queue("fq_codel"))
    return Section("With no target, on 1.5 Mbit/s",
                   (Row("subtcp-fq_codel", ours, NO_TARGET + (START_UP,)),),
                   claim="subtcp works behind fq_codel too")


def papers_settings() -> Section:
    return Section("adapt feng and increase=bandwidth, as in the paper", tuple(
        Row(f"paper-{n}", papers_pair(MANY_FLOWS, n), basic(0.1, 97, starved=math.inf))
        for n in (25, 100)),
        claim="The paper's settings lose nothing either")


SECTIONS = (many_flows(), bare_queue(), sharing(), changes(), recovery(), without_target(),
            papers_settings())
