# SPDX-License-Identifier: GPL-2.0
"""Rows for proving a crowd behind drop-tail, and for those who are near one but not in it."""
import statistics
from dataclasses import replace

from describe.cases import MANY_FLOWS, YIELD_AT_ONCE, Case, behind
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


def with_cubic(ours: Scenario) -> dict[str, Scenario]:
    return {"cubic": replace(behind(ours, FIFO, "cubic"), params=())}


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
        Row("crowd", settled, SETTLED, with_cubic(settled)),
        Row("crowd-start", start, basic(7), with_cubic(start)),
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
    cubic = replace(ours, flows=tuple(replace(flows, cc="cubic") for flows in ours.flows))
    least = Goal("The least of the 20, kbit/s",
                 lambda r: min(float(g["goodput_bps"]) for g in r.report["groups"][1:]) / 1000)
    resent = Goal("Resent %", lambda r: float(r.report["groups"][0]["retrans_pct"]), high=1)
    return Section("50 flows crowd one client, and 20 have paths of their own", (
        Row("crowd-elsewhere", ours, (resent, least), {"cubic": cubic},
            (Ratio(least.name, "cubic", least.measure, 0.9),)),),
        claim="One client's crowd slows no other client",
        shown=(("crowd-elsewhere", "The least of the 20, kbit/s"),))


SECTIONS = (one_link(), jitter(), elsewhere())
