# SPDX-License-Identifier: GPL-2.0
"""Eliminating loss: the paper's claims beside our runs."""
from pathlib import Path

from describe.experiments import subtcp
from describe.experiments.subtcp import BUFFERS_KB, BY_LOAD, PERCENTS, RTTS_MS, SCHEMES, SENSITIVITY
from judge import records
from judge.claims import Claim, Findings
from judge.outcome import Outcomes, figure
from show import plots, tables

TITLE = "Techniques for eliminating packet loss"
SCENARIOS = subtcp.SCENARIOS
LABELS = list(dict.fromkeys(label for label, _ in SCHEMES))
TAIL, RED, RED_ECN, ADAPTIVE, HALVING, SCALED, BANDWIDTH, BOTH = LABELS


def draw_schemes(path: Path, measured: Outcomes) -> None:
    with plots.canvas(path, 1, 2, height=3.6) as grid:
        for ax, label, measure in zip(grid[0], ("Loss (%)", "Link use (%)"),
                                      ("loss_pct", "link_pct")):
            plots.curves(ax, BUFFERS_KB, {
                scheme: [measured[SCHEMES[scheme, kb]].spread(measure) for kb in BUFFERS_KB]
                for scheme in LABELS}, "Buffer (kB)", label, log_x=True)
        plots.wide_range(grid[0, 0])
        grid[0, 1].set_ylim(top=101, bottom=min(90, grid[0, 1].get_ylim()[0]))
        plots.legend(grid[0, 0], 4)


def draw_sensitivity(path: Path, measured: Outcomes) -> None:
    with plots.canvas(path, 1, 2, height=2.7) as grid:
        for ax, label, measure in zip(grid[0], ("Loss (%)", "Link use (%)"),
                                      ("loss_pct", "link_pct")):
            lines = {f"{rtt} ms": [measured[SENSITIVITY[rtt, percent]].spread(measure)
                                   for percent in PERCENTS] for rtt in RTTS_MS}
            plots.curves(ax, PERCENTS, lines, "bandwidth_percent", label, log_x=True)
        plots.legend(grid[0, 0])


def scheme_claims(measured: Outcomes) -> list[Claim]:
    loss, use = ({scheme: [measured[SCHEMES[scheme, kb]][measure] for kb in BUFFERS_KB]
                  for scheme in LABELS} for measure in ("loss_pct", "link_pct"))

    def losses(*schemes: str) -> str:
        return " ".join(f"{scheme}: {tables.listed(loss[scheme])} %." for scheme in schemes)

    def below(scheme: str, factor: float, other: str) -> list[bool]:
        return [a <= factor * b for a, b in zip(loss[scheme], loss[other])]

    return [
        Claim("RED alone barely lessens the loss.", losses(TAIL, RED), below(TAIL, 1.5, RED)),
        Claim("ECN lessens it significantly.", losses(RED_ECN), below(RED_ECN, 0.5, RED),
              "Linux's Reno keeps two packets in flight after a mark: 100 flows cannot fit, "
              "however many are marked. The paper saw the same with a minimum window of two."),
        Claim("Adaptive RED with ECN all but ends it, given enough buffer.", losses(ADAPTIVE),
              [loss[ADAPTIVE][-1] < 1],
              "For the same reason. max_p rises to 1, and the loss falls only because "
              "retransmissions, which cannot be marked, are dropped until flows starve."),
        Claim("Windows below one packet (`halving`) are not enough to end it.", losses(HALVING),
              [value > 0.1 for value in loss[HALVING]]),
        Claim("The two slower increases cut it by orders of magnitude.", losses(SCALED, BANDWIDTH),
              below(SCALED, 0.1, RED_ECN) + below(BANDWIDTH, 0.1, RED_ECN),
              "`scaled` gains less: the queue still swings past `max` and into the limit, as the "
              "paper describes."),
        Claim("`scaled` cannot keep the link full; `bandwidth` can.",
              f"They use {tables.listed(use[SCALED])} % and {tables.listed(use[BANDWIDTH])} %.",
              [value < 97 for value in use[SCALED]] + [value >= 97 for value in use[BANDWIDTH]],
              "On 40 ms the swings of `scaled` are too short to empty the queue."),
        Claim("Adaptive RED with `bandwidth` loses next to nothing, whatever the buffer.",
              losses(BOTH), [value <= 0.1 for value in loss[BOTH]],
              "Linux's first window is 10 packets. In a small buffer one flow comes out of the "
              "start far ahead and keeps most of the link; its swings cross `min` so often that "
              "max_p sinks to its floor.")]


def pair_claims(measured: Outcomes) -> list[Claim]:
    loss, use, jain = ([measured[scenario][measure] for scenario in BY_LOAD.values()]
                       for measure in ("loss_pct", "link_pct", "jain"))
    near, far = ([measured[SENSITIVITY[rtt, percent]]["loss_pct"] for percent in PERCENTS]
                 for rtt in RTTS_MS)
    reno = measured[SCHEMES[RED_ECN, BUFFERS_KB[-1]]]["loss_pct"]
    return [
        Claim("That holds from 25 to 300 flows, with the link full.",
              f"At {tables.listed(BY_LOAD)} flows: {tables.listed(loss)} % lost, "
              f"{tables.listed(use)} % used.",
              [a <= 0.1 and b >= 97 for a, b in zip(loss, use)]),
        Claim("Its weakness is that shares do not converge.", f"Jain {tables.listed(jain)}.",
              [value < 0.9 for value in jain]),
        Claim("A larger increase adds loss, which stays below that of other schemes.",
              f"{tables.listed(near)} % at {tables.listed(PERCENTS)} %; Reno with ECN loses "
              f"{figure(reno)} %.", [near[0] <= near[-1], max(near) < reno]),
        Claim("A longer round trip changes little.", f"{tables.listed(far)} % at {RTTS_MS[1]} ms.",
              [abs(a - b) <= max(0.1, a / 2) for a, b in zip(near, far)],
              "Both lose little, and the difference is a few packets.")]


METHOD = (
    "Feng, Kandlur, Saha and Shin, *Techniques for Eliminating Packet Loss in Congested TCP/IP "
    "Networks*. 100 flows on 1.5 Mbit/s; the round trip is not in the text, and ours is 40 ms. "
    "As in the paper the buffer is RED's `max`, with `min` a quarter of it and the limit 1.2 "
    "times it, and the static max_p is 0.016. The runs over the load last the paper's 200 s. "
    "The others are cut to 70 s, the last 30 measured, and Reno's to 35 s, the last 15 "
    f"measured. Lists of three are for buffers of {tables.listed(BUFFERS_KB)} kB.")
PLOTS = {"subtcp-schemes.png": "Loss and link use of each scheme over the buffer's size",
         "subtcp-sensitivity.png": "Loss and link use over the increase, at two round trips"}


def findings(measured: Outcomes, folder: Path) -> Findings:
    for name, draw in zip(PLOTS, (draw_schemes, draw_sensitivity)):
        draw(folder / name, measured)
    outcomes = {label: measured[SCHEMES[label, BUFFERS_KB[-1]]] for label in LABELS}
    outcomes |= {f"{BOTH}, {n} flows, 200 s": measured[run] for n, run in BY_LOAD.items()}
    return Findings(records.of(f"With {BUFFERS_KB[-1]} kB", outcomes, tables.BASIC),
                    scheme_claims(measured) + pair_claims(measured))
