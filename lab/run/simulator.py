# SPDX-License-Identifier: GPL-2.0
"""Builds the simulation in lab/sim, and runs it."""
import json
from collections.abc import Mapping

from describe.scenario import HEADER_BYTES, Scenario
from run import runner, sources


def settings_of(scenario: Scenario) -> dict[str, float]:
    """For one group of long flows, of subtcp or cubic, behind `ared` or `bfifo` with a limit."""
    (link,), (flows,) = scenario.links, scenario.flows
    kind, _, limit = link.queue.split()
    return {"rate": link.rate, "rtt": flows.rtt_ms, "limit": int(limit), "fifo": kind == "bfifo",
            "packet": scenario.mss + HEADER_BYTES, "flows": flows.n * (flows.cc == "subtcp"),
            "cubic": flows.n * (flows.cc == "cubic"), "ecn": flows.ecn, "spread": flows.spread,
            "time": scenario.time, "warmup": scenario.warmup}


def simulate(settings: Mapping[str, float]) -> dict[str, float]:
    runner.call("make", "-s", "-C", sources.ROOT / "lab/sim")
    words = [f"{name}={value:.12g}" for name, value in settings.items()]
    runner.say(f"simulating {' '.join(words)}")
    report: dict[str, float] = json.loads(runner.call(sources.ROOT / "build/sim", *words))
    return report
