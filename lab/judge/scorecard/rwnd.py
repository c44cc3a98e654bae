# SPDX-License-Identifier: GPL-2.0
"""Rows for rwnd: stock senders without ECN, and only the router changed."""
from dataclasses import replace

from describe.cases import INCAST, MANY_FLOWS, ORDINARY, Case, behind
from describe.homes import downloads, household, shaper, with_cake, with_rwnd
from describe.scenario import MBIT, Flows, Home, Scenario
from judge import whole_cost
from judge.scorecard.goals import START_UP, basic
from judge.scorecard.home import DOWNLOAD, RESENT
from judge.scorecard.real import NONE_FAILED, WEB_SEEDS
from judge.targets import Goal, Ratio, Row, Section
from judge.whole_cost import PER_PACKET
from run.bursts import HEADROOM
from run.store import Result

CASE = MANY_FLOWS
PLAIN = "ared"


def row(name: str, plain: Scenario, goals: tuple[Goal, ...], *ratios: Ratio,
        peers: dict[str, Scenario] | None = None) -> Row:
    return Row(f"rwnd-{name}", with_rwnd(plain), goals, {PLAIN: plain, **(peers or {})}, ratios)


def cubic(case: Case, n: int) -> Flows:
    return case.flows(n, "cubic", ecn=False)


def long_flows() -> Section:
    settled, start = CASE.lasting(120, 70), CASE.lasting(30, 0)
    few, far = replace(start, rate=4 * MBIT, spread=1, time=15), ORDINARY.lasting(25, 8)
    rows = []
    for n in 100, 300:
        plain = settled.scenario(settled.bare_ared(), cubic(settled, n))
        rows.append(row(str(n), plain, (*basic(0.1, 95, 50, 0.95), START_UP),
                        peers={"drop-tail": settled.behind_peer(plain, "bfifo")}))
    return Section("rwnd: long flows of cubic without ECN", (
        *rows, row("start", start.scenario(PLAIN, cubic(start, 100)), basic(5)),
        row("few", few.scenario(PLAIN, cubic(few, 4), few.flows(2, "bbr", ecn=False)), basic(0.1)),
        row("200ms", far.scenario(PLAIN, replace(cubic(far, 1), rtt_ms=200)), basic(link=90))),
        claim="With rwnd, stock senders lose nothing", shown=(("rwnd-100", "Loss %"),))


def short_flows() -> Section:
    case, sudden = CASE.lasting(100, 0), replace(CASE.lasting(60, 0), mss=1460)
    web = case.scenario(case.bare_ared(), case.web(60, "cubic", ecn=False))
    asks = Flows(100, "cubic", case.rtt_ms, ecn=False, spread=0, kind="kept", size=20_000, gap=0)
    incast = INCAST.lasting(30, 0)
    rounds = incast.scenario(incast.bare_ared(), incast.rounds(100, "cubic", ecn=False))
    median, tail = Goal("Median ms", "reply_p50_ms"), Goal("99th pct ms", "reply_p99_ms")
    replies, loss = Goal("Replies", "replies"), Goal("Loss %", "loss_pct", high=2)
    return Section("rwnd: web from 60 clients, 100 connections at once, and rounds", (
        replace(row("web", web, (replace(loss, high=0.5), median, tail, replies, NONE_FAILED),
                    Ratio(median.name, "fq_codel", median.measure, at_most=True),
                    Ratio(tail.name, "fq_codel", tail.measure, 1.2, at_most=True),
                    peers={"fq_codel": case.behind_peer(web, "fq_codel")}), min_seeds=WEB_SEEDS),
        row("sudden", sudden.scenario(sudden.bare_ared(), asks),
            (loss, median, tail, replies, NONE_FAILED),
            Ratio(replies.name, PLAIN, replies.measure, 0.97)),
        row("rounds", rounds, (loss, Goal("Median ms", "round_p50_ms"), NONE_FAILED))),
        claim="With rwnd, short flows lose little", shown=(("rwnd-web", "Loss %"),))


def home() -> Section:
    plain = household(Home(7 * MBIT, MBIT, 40), (downloads(2), downloads(12, lan=1)), 20, 5)
    return Section("rwnd: a household's 14 downloads on 7 Mbit/s", (
        row("home", plain, (replace(RESENT, high=1), DOWNLOAD),
            Ratio(DOWNLOAD.name, PLAIN, DOWNLOAD.measure), peers={"cake": with_cake(plain)}),),
        claim="With rwnd, downloads resend nothing")


def steered(result: Result) -> float:
    return float(sum(qdisc.get("windows", {}).get("steered", 0)
                     for qdisc in result.report["qdiscs"]))


def costs() -> Section:
    """With so short a target a burst's wait counts as a queue, and every ACK is rewritten."""
    rows = []
    for mbits in 100, 300:
        usual = Scenario((shaper(HEADROOM * mbits * MBIT),), (), 0.4, 0.2, bursts="acked")
        plain = behind(usual, f"{usual.links[0].queue} target 200us limit 4m")
        rows.append(row(f"cost-{mbits}m", plain, (*whole_cost.GOALS, Goal("Steered", steered, 4)),
                        Ratio(PER_PACKET, "cake", whole_cost.per_packet, 0.5, at_most=True),
                        peers={"cake": with_cake(usual)}))
    return Section("rwnd: all that it and shaping add to a packet, with half an ACK", tuple(rows),
                   claim="With rwnd, shaping costs half of cake's")


SECTIONS = (long_flows(), short_flows(), home(), costs())
