# SPDX-License-Identifier: GPL-2.0
"""The whole cost of shaping: linecost, through a pfifo and then through a qdisc or the service.

    router: wan ---- modem
"""
import json
import shlex
from typing import Any

from describe.scenario import LabError, Scenario
from run import line
from run.network import Network

# A pfifo settles at once, and its cost hardly varies.
BARE_SECONDS = 0.05, 0.25
# A link is so much faster than what it is offered: most packets wait, and none is dropped.
HEADROOM = 1.05


def build_network() -> Network:
    net = Network(1500)
    net.join(line.WAN, ("router", "wan"), ("modem", "inward"))
    net.tc["router"] = ["qdisc add dev wan root pfifo"]
    return net


def commands(scenario: Scenario) -> list[str]:
    if scenario.line:
        offered = scenario.line.rate_at("up", 0)
        start, stop = shlex.join(["gateway_start", *scenario.line.settings]), ["gateway_stop"]
        if rate := scenario.line.by_ifb:
            start, stop = " && ".join([f"ip -n router {line.ADD_IFB}", *(
                f"tc -n router {words}" for words in line.by_hand("ared rate", (rate, rate)))]), []
    else:
        offered = round(scenario.links[0].rate / HEADROOM)
        start, stop = f"tc -n router qdisc add dev wan root {scenario.links[0].queue}", []

    def linecost(warmup: float, time: float) -> str:
        return (f"selftests/bin/linecost {scenario.offers_bursts()} {offered} "
                f"{round(1000 * warmup)} {round(1000 * (time - warmup))} router,wan modem,inward")

    return [linecost(*BARE_SECONDS), "tc -n router qdisc del dev wan root", start,
            linecost(scenario.warmup, scenario.time), "tc -n router -s -j qdisc show", *stop]


def read_report(lines: list[str]) -> dict[str, Any]:
    """With the keys of flowgen's that every report has."""
    bare, shaped, qdiscs = map(json.loads, lines[:3])
    if any(qdisc.get("exempt", {}).get("packets") for qdisc in qdiscs):
        raise LabError("linecost's packets have passed the shaper by, so their cost is not its")
    return {"groups": [], "failed": 0, "bare": bare, "shaped": shaped, "qdiscs": qdiscs,
            "said": lines[3:]}
