# SPDX-License-Identifier: GPL-2.0
"""Rows for a household's router, beside cake on the same words.

A row that ends in -bare has the same traffic on one shaped link, where ared has no word but its
rate: there neither hosts nor classes help.
"""
from dataclasses import replace

from describe.cases import UDP_HEADERS
from describe.homes import AF41, CALL, GAME, downloads, household, shaper, uploads, with_cake
from describe.scenario import KBIT, MBIT, Flows, Home, Scenario
from judge import series
from judge.outcome import Measure
from judge.targets import Goal, Ratio, Row, Section
from run.store import Result

FETCHES_A_SECOND = 130
DATAGRAM = 1472  # makes a packet as large as TCP's


def total(name: str, key: str, scale: float = 1) -> Measure:
    """Over the groups of that name."""
    return lambda result: scale * float(sum(group[key] for group in result.report["groups"]
                                            if group["name"] == name))


def mbits(name: str) -> Measure:
    return total(name, "goodput_bps", 1 / MBIT)


def first_mbits(result: Result) -> float:
    return float(result.report["groups"][0]["goodput_bps"]) / MBIT


def resent_pct(result: Result) -> float:
    sent, resent = (total("downloads", key)(result) for key in ("segments", "retrans"))
    return 100 * resent / max(1, sent)


def first_link_pct(result: Result) -> float:
    """The first group's packets, with their headers, in percent of the shaped rate."""
    flows = result.scenario.flows[0]
    payload = flows.size or result.scenario.mss - 12  # timestamps take 12 bytes
    wire_bps = MBIT * first_mbits(result) * result.scenario.packet_bytes() / payload
    return 100 * wire_bps / result.scenario.links[-1 if flows.reverse else 0].rate


def prague_wait_ms(result: Result) -> float:
    return total("prague", "delay_ms")(result) - series.path_ms(result)


RESENT = Goal("Resent %", resent_pct)
CALL_LOST = Goal("Call lost %", total("call", "lost_pct"), high=0)
DOWNLOAD = Goal("Download Mbit/s", mbits("downloads"))


def against_cake(goal: Goal, factor: float, offset: float = 0, at_most: bool = False) -> Ratio:
    return Ratio(goal.name, "cake", goal.measure, factor, offset, at_most)


def row(name: str, ours: Scenario, goals: tuple[Goal, ...], *ratios: Ratio) -> Row:
    return Row(f"home-{name}", ours, goals, {"cake": with_cake(ours)}, ratios)


def and_bare(name: str, ours: Scenario, rate: int, goals: tuple[Goal, ...],
             *ratios: Ratio) -> tuple[Row, Row]:
    assert ours.home
    flows = tuple(replace(f, rtt_ms=ours.home.rtt_ms, reverse=False, lan=0) for f in ours.flows)
    bare = replace(ours, links=(shaper(rate),), flows=flows, home=None)
    return row(name, ours, goals, *ratios), row(f"{name}-bare", bare, goals, *ratios)


def busy() -> Section:
    game = Goal("Game's 99th pct ms", total("game", "delay_p99_ms"))
    one, together = Goal("One flow Mbit/s", first_mbits), replace(DOWNLOAD, name="All Mbit/s")
    rows = []
    for name, gamer in ("busy", 3), ("busy-gamer", 1):
        flows = downloads(1), downloads(30, lan=1), replace(CALL, lan=2), replace(GAME, lan=gamer)
        rows.append(row(name, household(Home(20 * MBIT, MBIT), flows, 16, 6),
                        (game, CALL_LOST, one, together, RESENT),
                        against_cake(game, 1, 2, at_most=True), against_cake(one, 0.95),
                        against_cake(together, 1.1)))
    return Section("A household on 20 and 1 Mbit/s: 30 downloads and 1, a call and a game",
                   tuple(rows),
                   claim="A game stays quick beside 31 downloads",
                   shown=(("home-busy", "Game's 99th pct ms"), ("home-busy", "All Mbit/s")))


def marked_call() -> Section:
    """On the host that uploads, so that only its mark can save the call."""
    flows = replace(CALL, reverse=True, dscp=AF41), uploads(4)
    goals = (CALL_LOST, Goal("Its 99th pct ms", total("call", "delay_p99_ms")),
             Goal("Uploads Mbit/s", mbits("uploads")))
    return Section("A call marked AF41, going up beside 4 uploads on 4 Mbit/s", (
        row("call-up", household(Home(20 * MBIT, 4 * MBIT), flows, 14, 4), goals),),
        claim="A marked call survives 4 uploads")


def thin_uplink() -> Section:
    ours = household(Home(8 * MBIT, 200 * KBIT), (downloads(1), uploads(1)), 20, 5)
    goals = DOWNLOAD, RESENT, Goal("Upload kbit/s", total("uploads", "goodput_bps", 1 / KBIT))
    return Section("8 Mbit/s down and 200 kbit/s up, both loaded",
                   (row("acks", ours, goals, against_cake(DOWNLOAD, 0.95)),),
                   claim="A full, thin uplink spares the download")


def fetches() -> Section:
    """Each client fetches once, so that slow replies do not thin the load."""
    rate, start, time = 5 * MBIT, 1, 8
    short = Flows(FETCHES_A_SECOND * (time - start), "cubic", 0, False, start, time - start,
                  kind="web", size=2800, count=1, name="fetches")
    ours = household(Home(rate, rate), (short, replace(downloads(1), spread=0)), time, 2)
    median = Goal("Median ms", total("fetches", "completion_p50_ms"))
    goals = median, Goal("99th pct ms", total("fetches", "completion_p99_ms")), DOWNLOAD, RESENT
    return Section("130 fetches a second beside a download, on 5 Mbit/s", and_bare(
        "fetches", ours, rate, goals, against_cake(median, 1.1, at_most=True)),
        claim="Short fetches stay quick beside a download")


def new_flows() -> Section:
    rate = 4 * MBIT
    flood = Flows(1, "", 0, False, start=1, spread=0, kind="udp", size=DATAGRAM, fresh=True,
                  rate=round(2 * rate * DATAGRAM / (DATAGRAM + UDP_HEADERS)), reverse=True, lan=1)
    ours = household(Home(20 * MBIT, rate), (uploads(4), flood), 12, 4)
    goals = Goal("TCP's part of the link %", first_link_pct, low=40), Goal("Starved", "starved")
    return Section("4 uploads on 4 Mbit/s, in a flood of new flows at twice that",
                   and_bare("flood", ours, rate, goals),
                   claim="Uploads survive a flood of new flows")


def l4s() -> Section:
    rate = 20 * MBIT
    prague = Flows(1, "", 0, spread=0, kind="prague", size=DATAGRAM, name="prague")
    ours = household(Home(rate, rate), (prague, downloads(1)), 10, 4)
    goals = (Goal("Its wait ms", prague_wait_ms, high=2),
             Goal("Of its share %", lambda result: 2 * first_link_pct(result), low=90),
             Goal("Lost %", total("prague", "lost_pct"), high=0), DOWNLOAD)
    return Section("A Prague flow beside a cubic download, on 20 Mbit/s",
                   (row("prague", ours, goals),),
                   claim="An L4S flow hardly waits beside cubic")


SECTIONS = (busy(), marked_call(), thin_uplink(), fetches(), new_flows(), l4s())
