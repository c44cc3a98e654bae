# SPDX-License-Identifier: GPL-2.0
"""Rows for proving a crowd behind drop-tail, and for those who are near one but not in it."""
import math
import statistics
from dataclasses import replace

from describe.cases import MANY_FLOWS, YIELD_AT_ONCE, Case
from describe.draws import FREE_BURST
from describe.homes import ENDLESS
from describe.scenario import MBIT, Client, Flows, Link, Scenario
from judge.scorecard.goals import basic
from judge.targets import Goal, Ratio, Row, Section
from run.store import Result

CASE = MANY_FLOWS.lasting(70, 40)
FIFO = CASE.peer_queue("bfifo")
SETTLED = basic(0.1, 95, jain=0.9)
PLAIN = Client(CASE.rtt_ms)
JITTERY = Client(CASE.rtt_ms + 60, jitter_ms=60)


def hundred(case: Case) -> Scenario:
    return case.scenario(FIFO, case.flows(100, "subtcp", ecn=False))


def all_cubic(ours: Scenario) -> dict[str, Scenario]:
    return {"cubic": replace(ours, flows=tuple(replace(flows, cc="cubic") for flows in ours.flows))}


def to_clients(links: tuple[Link, ...], *clients: tuple[Client, int]) -> Scenario:
    """So many flows to each."""
    flows = tuple(Flows(n, "subtcp", 0, spread=CASE.spread, client=i)
                  for i, (_, n) in enumerate(clients))
    return Scenario(links, flows, CASE.time, CASE.warmup, CASE.mss,
                    clients=tuple(client for client, _ in clients))


def flow_bytes(result: Result) -> list[float]:
    return [value for group in result.report["groups"] for value in group["flow_bytes"]]


def last_ten(result: Result) -> float:
    return statistics.fmean(flow_bytes(result)[-10:]) / statistics.fmean(flow_bytes(result))


def one_link() -> Section:
    settled, start = hundred(CASE), hundred(CASE.lasting(100, 0))
    spread = replace(settled, flows=(replace(settled.flows[0], hosts=20),), params=YIELD_AT_ONCE)
    return Section("100 flows of subtcp behind drop-tail, without ECN", (
        Row("crowd", settled, SETTLED, all_cubic(settled)),
        Row("crowd-start", start, basic(7), all_cubic(start)),
        Row("crowd-20ns", spread, SETTLED)),
        claim="Behind drop-tail, a crowd is soon proved", shown=(("crowd-start", "Loss %"),))


def jitter() -> Section:
    goals = (Goal("Their part of the mean", last_ten, low=0.5), *basic())
    links = (Link(CASE.rate, FIFO),)
    return Section("The same with 10 on jittery paths: as two clients, or as 100", (
        Row("crowd-jitter", to_clients(links, (PLAIN, 90), (JITTERY, 10)), goals),
        Row("crowd-clients", to_clients(links, *[(PLAIN, 1)] * 90, *[(JITTERY, 1)] * 10), goals)),
        claim="Flows on jittery paths keep their part")


def elsewhere() -> Section:
    clear = [(Client(10 * i, MBIT // 2, "bfifo limit 20000"), 1) for i in range(1, 21)]
    ours = to_clients((), (replace(PLAIN, rate=CASE.rate, queue=FIFO), 50), *clear)
    least = Goal("The least of the 20, kbit/s",
                 lambda r: min(float(g["goodput_bps"]) for g in r.report["groups"][1:]) / 1000)
    resent = Goal("Resent %", lambda r: float(r.report["groups"][0]["retrans_pct"]), high=1)
    return Section("50 flows crowd one client, and 20 have paths of their own", (
        Row("crowd-elsewhere", ours, (resent, least), all_cubic(ours),
            (Ratio(least.name, "cubic", least.measure, 0.9),)),),
        claim="One client's crowd slows no other client",
        shown=(("crowd-elsewhere", "The least of the 20, kbit/s"),))


def reply_row(name: str, ours: Scenario, grace_ms: float, factor: float = 1.1) -> Row:
    """The last of the flows are judged."""
    reply = Goal("Reply ms", lambda r: float(r.report["groups"][-1]["completion_ms"]))
    return Row(name, ours, (reply,), all_cubic(ours),
               (Ratio(reply.name, "cubic", reply.measure, factor, grace_ms, at_most=True),))


def one_address() -> Section:
    crowded = replace(PLAIN, rate=CASE.rate, queue=FIFO, nat=True)
    clear = Client(CASE.rtt_ms, 10 * MBIT, "bfifo limit 100000", nat=True)
    crowd = Flows(50, "subtcp", 0, spread=5, kind="kept", size=ENDLESS, client=0)
    pages = Flows(1, "subtcp", 0, start=10, spread=0, size=50_000, gap=1, client=1)
    return Section("Replies of 50 kB on a clear path, beside 50 flows from the same address", tuple(
        reply_row(f"beside-{name}", Scenario((), (crowd, replace(pages, kind=kind)), 40, 0,
                                             clients=(crowded, clear)), grace_ms)
        for name, kind, grace_ms in (("new", "web", CASE.rtt_ms), ("kept", "kept", 1))),
        claim="A clear path stays quick beside its address's crowd",
        shown=(("beside-new", "Reply ms"), ("beside-kept", "Reply ms")))


def bursts() -> Section:
    clear = Client(CASE.rtt_ms, 100 * MBIT, "bfifo limit 2000000")
    return Section("So many connections at once, for 50 kB each, on 100 Mbit/s and 40 ms", tuple(
        reply_row(f"burst-{n}", Scenario((), (Flows(n, "subtcp", 0, spread=0, kind="web",
                                                    size=50_000, count=1, client=0),), 3, 0,
                                         clients=(clear,)),
                  1 + CASE.rtt_ms * (n > FREE_BURST), factor=1)
        for n in (FREE_BURST, 16, 64)),
        claim="A burst on a clear path pays a round trip at most",
        shown=(("burst-8", "Reply ms"), ("burst-16", "Reply ms")))


def sudden() -> Section:
    case = replace(CASE.lasting(60, 0), mss=1460)
    goodput = Goal("Goodput kbit/s", lambda result: float(result.report["goodput_bps"]) / 1000)

    def row(name: str, ours: Scenario, loss_pct: float) -> Row:
        return Row(name, ours, (Goal("Loss %", "loss_pct", high=loss_pct), goodput,
                                Goal("Replies", "replies"), Goal("Median ms", "reply_p50_ms")),
                   all_cubic(ours), (Ratio(goodput.name, "cubic", goodput.measure, 0.99),))

    asks = Flows(100, "subtcp", case.rtt_ms, ecn=False, spread=0, kind="kept", size=20_000, gap=0)
    each = Flows(1, "subtcp", 0, spread=1, kind="web", size=100_000, gap=0)
    clients = replace(case.scenario(FIFO, *(replace(each, client=i) for i in range(60))), time=75,
                      clients=(PLAIN,) * 60)
    return Section("100 connections at once, or 60 clients, that ask again and again", (
        row("sudden", case.scenario(case.bare_ared(), asks), 5),
        row("sudden-droptail", case.scenario(FIFO, asks), math.inf),
        row("sudden-clients", clients, math.inf)),
        claim="A crowd that comes at once loses little")


SECTIONS = (one_link(), jitter(), elsewhere(), one_address(), bursts(), sudden())
