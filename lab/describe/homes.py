# SPDX-License-Identifier: GPL-2.0
"""Households and their traffic, and the same set-up with cake in ared's place."""
from dataclasses import replace

from describe.scenario import Flows, Home, Link, Scenario

DOWN_WORDS = "diffserv4 nat dual-dsthost ingress"
UP_WORDS = "diffserv4 nat dual-srchost ack-filter"
SHAPED = 0.95  # of the line
CS1, AF41, EF = 8, 34, 46
ENDLESS = 10**12

# A household's flows take their round trip from its line.
CALL = Flows(1, "", 0, spread=0.1, kind="media", size=6200, gap=0.033, name="call")
GAME = Flows(1, "", 0, spread=0.1, kind="media", size=150, gap=0.016, name="game")


def downloads(n: int, lan: int = 0, cc: str = "cubic", ecn: bool = False) -> Flows:
    return Flows(n, cc, 0, ecn, kind="kept", size=ENDLESS, lan=lan, name="downloads")


def uploads(n: int, lan: int = 0, cc: str = "cubic", ecn: bool = False) -> Flows:
    return Flows(n, cc, 0, ecn, reverse=True, lan=lan, name="uploads")


def shaper(rate: float, words: str = "") -> Link:
    return Link(round(rate), f"ared rate {round(rate)}bit {words}".strip(), shapes=True)


def household(home: Home, flows: tuple[Flows, ...], time: float, warmup: float) -> Scenario:
    links = shaper(SHAPED * home.down, DOWN_WORDS), shaper(SHAPED * home.up, UP_WORDS)
    return Scenario(links, flows, time, warmup, home=home)


def with_cake(ours: Scenario) -> Scenario:
    """On the same words. Where ared has none, cake gets those that say what ared then does."""
    def cake(link: Link) -> Link:
        _ared, _rate, rate, *words = link.queue.split()
        return replace(link, queue=f"cake bandwidth {rate} {' '.join(words) or 'besteffort flows'}")
    return replace(ours, links=tuple(map(cake, ours.links)))


def with_rwnd(plain: Scenario) -> Scenario:
    return replace(plain, links=tuple(replace(link, queue=f"{link.queue} rwnd")
                                      for link in plain.links))
