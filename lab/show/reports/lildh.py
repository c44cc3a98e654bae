# SPDX-License-Identifier: GPL-2.0
"""LILD/H: the paper's claims beside our runs."""
import math
import statistics
from pathlib import Path

from describe.experiments import lildh
from describe.experiments.lildh import END, JOIN, JOINING, LOSSES, SWEEP
from judge import records, series
from judge.claims import Claim, Findings
from judge.outcome import Outcomes, figure
from run.store import Result
from show import plots, tables

TITLE = "Linear increase, linear decrease, with history"
SCENARIOS = lildh.SCENARIOS
RENO, LILD, LILDH = JOINING
STEADY = (JOIN / 2, JOIN)
LATE = ((JOIN + END) / 2, END)
ROOM_PCT = 40  # the newcomers' share at which room has been made


def variation_pct(result: Result) -> float:
    """A flow's standard deviation over its mean, from second to second."""
    return 100 * statistics.fmean(statistics.pstdev(rates) / statistics.fmean(rates)
                                  for rates in series.flow_rates(result, *STEADY)[:5])


def making_room_s(result: Result) -> float:
    old, new = (group["series"] for group in result.report["groups"])
    return next((float(round(t) - JOIN)
                 for t, a, b in zip(old["t"], old["goodput_bps"], new["goodput_bps"])
                 if b and 100 * b >= ROOM_PCT * (a + b)), math.inf)


COLUMNS: tables.Columns = {
    "Five flows: link use %": lambda result: series.link_pct(result, *STEADY),
    "Five flows: variation %": variation_pct,
    "Five flows: loss %": lambda result: series.loss_pct(result, *STEADY),
    f"Newcomers have {ROOM_PCT} % after s": making_room_s,
    "Ten flows: Jain": lambda result: series.jain(series.mean_rates(result, *LATE)),
    "Ten flows: loss %": lambda result: series.loss_pct(result, *LATE)}


def draw_rates(path: Path, measured: Outcomes) -> None:
    with plots.canvas(path, len(JOINING), height=1.9, sharex=True, sharey=True) as grid:
        for ax, (title, scenario) in zip(grid[:, 0], JOINING.items()):
            groups = measured[scenario].first["groups"]
            for group, label, colour in zip(groups, ("first five", "five more"), plots.COLOURS):
                for i, rates in enumerate(group["series"]["flow_goodput_bps"]):
                    ax.plot(group["series"]["t"], [rate / 1e6 for rate in rates], color=colour,
                            linewidth=0.9, label=None if i else label)
            ax.set(title=title, ylabel="Goodput (Mbit/s)")
        grid[-1, 0].set_xlabel("Time (s)")
        plots.legend(grid[0, 0])


def draw_sweep(path: Path, measured: Outcomes) -> None:
    with plots.canvas(path, height=2.7) as grid:
        plots.curves(grid[0, 0], LOSSES, {
            label: [measured[SWEEP[label, loss]].spread("link_pct") for loss in LOSSES]
            for label, _ in SWEEP}, "Random loss (%)", "Link use (%)", log_x=True)
        grid[0, 0].set_ylim(0, 105)
        plots.legend(grid[0, 0])


def claims(measured: Outcomes) -> list[Claim]:
    use, variation, _, room, jain, _ = (
        {label: measured[scenario][measure] for label, scenario in JOINING.items()}
        for measure in COLUMNS.values())
    swept = {label: [measured[SWEEP[label, loss]]["link_pct"] for loss in LOSSES]
             for label in JOINING}

    def each(values: dict[str, float], unit: str) -> str:
        return ", ".join(f"{label} {figure(value)}{unit}" for label, value in values.items()) + "."

    return [
        Claim("Behind a fair-dropping queue, linear decrease is fair.", "Jain: " + each(jain, ""),
              [jain[LILD] >= 0.9, jain[LILDH] >= 0.9]),
        Claim("LILD/H uses the link better than halving does.", each(use, " %"),
              [use[LILDH] > use[RENO]]),
        Claim("Its rate varies less.", each(variation, " %"),
              [variation[LILDH] < variation[RENO]]),
        Claim("It makes room about as fast as halving, and faster than plain LILD.",
              each(room, " s"), [room[LILDH] <= 1.5 * room[RENO], room[LILDH] < room[LILD]],
              "The newcomers' slow start causes enough loss to slow plain LILD as well."),
        Claim("It reacts gently to random loss.",
              f"At {tables.listed(LOSSES)} % it uses {tables.listed(swept[LILDH])} % of the link; "
              f"Reno {tables.listed(swept[RENO])} %, plain LILD {tables.listed(swept[LILD])} %.",
              [ours > reno for ours, reno in zip(swept[LILDH], swept[RENO])])]


METHOD = (
    "Venkitaraman, Kim, Lee, Lu and Bharghavan, *Design and Evaluation of Congestion Control "
    "Algorithms in the Future Internet*. Five flows and then five more share the paper's "
    "9 Mbit/s, behind Linux's `red` without ECN. The round trip is cut from 600 ms to 150 ms, "
    f"and each phase from 200 s to {JOIN} s. Reno stands for the paper's LIMD. Random loss is "
    "tried with one flow on 4 Mbit/s and 100 ms.")
PLOTS = {"lildh-rates.png": "Each flow's rate over time",
         "lildh-loss.png": "Link use over random loss"}


def findings(measured: Outcomes, folder: Path) -> Findings:
    for name, draw in zip(PLOTS, (draw_rates, draw_sweep)):
        draw(folder / name, measured)
    senders = {label: measured[scenario] for label, scenario in JOINING.items()}
    return Findings(records.of("Five flows, and five more", senders, COLUMNS), claims(measured))
