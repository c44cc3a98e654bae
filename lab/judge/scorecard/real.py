# SPDX-License-Identifier: GPL-2.0
"""Rows for subtcp on real traffic: without ECN, from the first packet, short flows and crowds."""
import math
from dataclasses import replace

from describe.cases import INCAST, MANY_FLOWS, ORDINARY, YIELD_AT_ONCE, Case, behind
from describe.scenario import MBIT, Flows, Scenario
from judge import series
from judge.scorecard.goals import NONE_STARVED, START_UP, basic
from judge.targets import Goal, Ratio, Row, Section

CASE = MANY_FLOWS
WEB = CASE.lasting(100, 0)
# The last round ends the run; the time only bounds one that stalls.
ROUNDS = INCAST.lasting(30, 0)
WEB_SEEDS = 5
NAMESPACES = 20
NONE_FAILED = Goal("Failed", "failed_connections", high=0)


def through_ared(case: Case, *flows: Flows) -> Scenario:
    return case.scenario(case.bare_ared(), *flows)


def drop_tail(case: Case, *flows: Flows) -> Scenario:
    return case.scenario(case.peer_queue("bfifo"), *flows)


def with_cubic(case: Case, ours: Scenario, kind: str = "fq_codel") -> dict[str, Scenario]:
    return {f"{kind} + cubic": case.behind_peer(ours, kind, "cubic")}


def spread_out(row: Row) -> Row:
    """The peers' senders share nothing, so their runs serve for both. A host with a few flows
    cannot prove a crowd, so only delay=2 has targets here."""
    flows = tuple(replace(flows, hosts=NAMESPACES) for flows in row.ours.flows)
    row = replace(row, name=f"{row.name}-{NAMESPACES}ns", ours=replace(row.ours, flows=flows))
    shown = tuple(Goal(goal.name, goal.measure) for goal in row.goals)
    return row if row.ours.params == YIELD_AT_ONCE else replace(row, goals=shown, ratios=())


def long_row(name: str, ours: Scenario, goals: tuple[Goal, ...],
             peers: dict[str, Scenario] | None = None) -> Row:
    return Row(name, ours, (*goals, NONE_FAILED, START_UP), peers or {})


def long_flows() -> Section:
    hundred, more = (through_ared(CASE, CASE.flows(n, "subtcp", ecn=False)) for n in (100, 300))
    fifo = drop_tail(CASE, *hundred.flows)
    start = CASE.lasting(100, 0).ours(100)
    far = replace(CASE, rtt_ms=600)
    few = replace(far, rate=2 * MBIT).ours(60)
    wide = replace(CASE.lasting(140, 100), rate=20 * MBIT, buffer=1_000_000)
    plain = long_row("real-noecn-100", hundred, basic(0.05, 97, 80, 0.95),
                     with_cubic(CASE, hundred))
    starting = long_row("real-start", start, basic(1), with_cubic(CASE, start))
    return Section("subtcp's long flows: without ECN, from the start, and in crowds", (
        plain, spread_out(plain),
        long_row("real-noecn-300", more, basic(0.05, 97, jain=0.95), with_cubic(CASE, more)),
        long_row("real-droptail", fifo, basic(0.1, 95, jain=0.85), with_cubic(CASE, fifo, "bfifo")),
        starting, spread_out(starting),
        long_row("real-600ms", far.ours(100), basic(link=95), with_cubic(far, far.ours(100))),
        long_row("real-600ms-60", few, basic(link=93), with_cubic(far, few)),
        long_row("real-1000", CASE.ours(1000), basic(0.01, 97, 200, 0.95),
                 with_cubic(CASE, CASE.ours(1000))),
        long_row("real-5000", wide.ours(5000), basic(0.01, 97, 80, 0.95))),
        claim="subtcp needs neither ECN nor ared",
        shown=(("real-noecn-100", "Loss %"), ("real-droptail", "Loss %")),
        plotted=("Loss %", "Queue ms"))


def share_row(name: str, case: Case, n: int, low: float, high: float, starved: float = 0) -> Row:
    ours = drop_tail(case, *(case.flows(n, cc, ecn=False) for cc in ("subtcp", "cubic")))
    goals = (Goal("Share %", series.group_share, low, high), *basic(starved=starved), NONE_FAILED)
    return Row(name, ours, goals, with_cubic(case, ours, "bfifo"))


def against_cubic() -> Section:
    return Section("subtcp's share beside cubic, in one drop-tail queue without ECN", (
        share_row("real-share-50", CASE, 50, 40, 60, starved=math.inf),
        share_row("real-share-4", replace(CASE.lasting(90, 30), rate=4 * MBIT), 4, 35, 65)),
        claim="subtcp holds its own beside cubic in drop-tail")


def web_row(ecn: bool) -> Row:
    ours = through_ared(WEB, WEB.web(60, "subtcp", ecn))
    median, tail = Goal("Median ms", "reply_p50_ms"), Goal("99th pct ms", "reply_p99_ms")
    goals = (Goal("Loss %", "loss_pct", high=1.5), median, tail, Goal("Link use %", "link_pct"),
             Goal("Replies", "replies"), NONE_FAILED)
    peers = with_cubic(WEB, ours) | with_cubic(WEB, ours, "cake")
    deep = {"cake, own limit + cubic": WEB.behind_peer(ours, "cake", "cubic", own_limit=True)}
    ratios = tuple(Ratio(goal.name, tuple(peers), goal.measure, 1.1, at_most=True)
                   for goal in (median, tail))
    return Row("real-web" + "-noecn" * (not ecn), ours, goals, peers | deep, ratios, WEB_SEEDS)


def web() -> Section:
    rows = [web_row(ecn) for ecn in (True, False)]
    return Section("Web: 60 clients on 1.5 Mbit/s", (*rows, *map(spread_out, rows)),
                   claim="Web clients lose little, and wait no longer",
                   shown=(("real-web-noecn", "Loss %"), ("real-web-noecn", "Median ms")))


def rounds() -> Section:
    ours = replace(through_ared(ROUNDS, ROUNDS.rounds(100, "subtcp")), samples=1500, steps=100)
    loss, worst = Goal("Loss %", "loss_pct", high=0.5), Goal("Worst ms", "round_max_ms", high=330)
    median = Goal("Median ms", "round_p50_ms", high=295)
    usual = Row("real-rounds", ours, (
        replace(loss, high=1), median, replace(worst, high=math.inf), NONE_FAILED),
        with_cubic(ROUNDS, ours, "bfifo") | {
        "cake, own limit + cubic": ROUNDS.behind_peer(ours, "cake", "cubic", own_limit=True)})
    whole = Row("real-rounds-delay2", replace(ours, params=YIELD_AT_ONCE),
                (loss, median, worst, NONE_FAILED))
    return Section("Rounds: 100 workers on 50 Mbit/s",
                   (usual, spread_out(usual), whole, spread_out(whole)),
                   claim="100 workers' replies come with little loss")


def both_ways() -> Section:
    flows = CASE.flows(50, "subtcp")
    ours = replace(through_ared(CASE, flows, replace(flows, reverse=True)), host_queue="fq")
    goals = (Goal("Loss %", "loss_pct", high=0.1), Goal("Link use %", "link_pct", low=90),
             Goal("Loss back %", series.reverse_loss_pct, high=0.1),
             Goal("Use back %", series.reverse_link_pct, low=90),
             Goal("Queue ms", "queue_ms"), Goal("Jain", "jain"), NONE_STARVED, NONE_FAILED)
    return Section("50 flows each way, with fq on the hosts",
                   (Row("real-both-ways", ours, goals, with_cubic(CASE, ours)),),
                   claim="A link that is full both ways loses little")


def long_path() -> Section:
    ours = replace(CASE.lasting(40, 10), rate=10 * MBIT, rtt_ms=300, spread=1).ours(1)
    peers = {"ared + cubic": behind(ours, ours.links[0].queue, "cubic"),
             **with_cubic(CASE, ours, "bfifo")}
    return Section("One flow on 10 Mbit/s and 300 ms", (
        Row("real-long", ours, (*basic(), NONE_FAILED), peers,
            (Ratio("Link use %", "ared + cubic", "link_pct"),)),),
        claim="One flow on a long path matches cubic")


def idle_row(name: str, case: Case, size: int) -> Row:
    fetch = Flows(1, "subtcp", case.rtt_ms, spread=0, kind="web", size=size, count=1)
    ours = replace(through_ared(case.lasting(20, 0), fetch), samples=100)
    goal = Goal("Reply ms", "reply_max_ms")
    return Row(name, ours, (goal, Goal("Loss %", "loss_pct"), NONE_FAILED),
               {"ared + cubic": behind(ours, ours.links[0].queue, "cubic")},
               (Ratio(goal.name, "ared + cubic", goal.measure, offset=case.rtt_ms, at_most=True),))


def idle_path() -> Section:
    """On the slow link the rate hides a slow start; on the fat one it cannot."""
    fat = replace(ORDINARY, rate=100 * MBIT, buffer=1_000_000)
    return Section("One reply on an idle path of 40 ms: 1.5 Mbit/s, or 100 (fat)", (
        idle_row("real-idle-10k", CASE, 10_000), idle_row("real-idle-1m", CASE, 1_000_000),
        idle_row("real-idle-100k-fat", fat, 100_000), idle_row("real-idle-1m-fat", fat, 1_000_000)),
        claim="A reply on an idle path is as quick as cubic's",
        shown=(("real-idle-1m-fat", "Reply ms"),))


SECTIONS = (long_flows(), against_cubic(), web(), rounds(), both_ways(), long_path(), idle_path())
