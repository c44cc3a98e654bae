# SPDX-License-Identifier: GPL-2.0
"""Self-configuring RED: the paper's claims beside our runs."""
import statistics
from pathlib import Path

from describe.experiments import red
from describe.experiments.red import DROP_TAIL, LOADS, MAX_PS, SWEEP, SWITCHING
from judge import records, series
from judge.claims import Claim, Findings
from judge.outcome import Measure, Outcomes, figure
from show import plots, tables

TITLE = "A self-configuring RED gateway"
SCENARIOS = red.SCENARIOS
AGGRESSIVE, CONSERVATIVE, ADAPTIVE = SWITCHING
# Each leaves out the first 10 s after a change.
FIRST, HEAVY, LIGHT = (10, 40), (50, 80), (90, 120)


def max_p_in(span: tuple[int, int]) -> Measure:
    return lambda result: statistics.fmean(
        series.queue_series(result)["max_p"][series.samples_in(result, *span)])


PHASES: tables.Columns = {
    "32 flows: loss %": lambda result: series.loss_pct(result, *HEAVY),
    "32 flows: link use %": lambda result: series.link_pct(result, *HEAVY),
    "32 flows: mean max_p": max_p_in(HEAVY),
    "Back to 8: loss %": lambda result: series.loss_pct(result, *LIGHT),
    "Back to 8: link use %": lambda result: series.link_pct(result, *LIGHT),
    "Back to 8: mean max_p": max_p_in(LIGHT)}


def draw_sweep(path: Path, measured: Outcomes) -> None:
    with plots.canvas(path, 2, 2, height=2.7, sharey="row") as grid:
        for axes, ecn in zip(grid.T, (False, True)):
            for ax, (label, measure) in zip(axes, (("Loss (%)", "loss_pct"),
                                                   ("Link use (%)", "link_pct"))):
                plots.curves(ax, MAX_PS, {
                    f"{n} flows": [measured[SWEEP[ecn, n, p]].spread(measure) for p in MAX_PS]
                    for n in LOADS}, "max_p", label, log_x=True)
                for n, colour in zip(LOADS, plots.COLOURS):
                    ax.axhline(measured[DROP_TAIL[n]][measure], color=colour, linestyle=":")
            axes[0].set_title(f"RED {'with ECN' if ecn else 'that drops'} (dotted: drop-tail)")
        plots.legend(grid[0, 0])


def draw_switching(path: Path, measured: Outcomes) -> None:
    with plots.canvas(path, 4, height=1.7, sharex=True) as grid:
        axes = grid[:, 0]
        for ax, (label, scenario), colour in zip(axes, SWITCHING.items(), plots.COLOURS):
            queue = series.queue_series(measured[scenario].results[0])
            ax.plot(queue["t"], [b / 1000 for b in queue["backlog"]], color=colour, linewidth=0.7)
            ax.set(title=label, ylabel="Queue (kB)", ylim=(0, 105))
            axes[3].plot(queue["t"], queue["max_p"], color=colour, label=label)
        axes[3].set(xlabel="Time (s); 32 flows where shaded, else 8", ylabel="max_p", yscale="log")
        axes[3].set_yticks((0.01, 0.1, 1), ("0.01", "0.1", "1"))
        for ax in axes:
            ax.axvspan(40, 80, color=plots.PEER_COLOUR, alpha=0.15, linewidth=0)
        plots.legend(axes[3])


def sweep_claims(measured: Outcomes) -> list[Claim]:
    def swept(ecn: bool, n: int, measure: str) -> list[float]:
        return [measured[SWEEP[ecn, n, p]][measure] for p in MAX_PS]

    tail = {n: measured[DROP_TAIL[n]]["loss_pct"] for n in LOADS}
    least = {n: min(swept(False, n, "loss_pct")) for n in LOADS}
    use, loss = swept(True, 4, "link_pct"), {n: swept(True, n, "loss_pct") for n in (32, 64)}
    return [
        Claim("Drop-tail's loss grows at least in proportion to the flows.",
              f"{tables.listed(tail.values())} % at {tables.listed(LOADS)} flows.",
              [tail[a] / a <= tail[b] / b for a, b in zip(LOADS, LOADS[1:])]),
        Claim("With drops, RED changes the loss only marginally, and a large max_p adds to it.",
              " ".join(f"{n} flows: {figure(least[n])} % at best, "
                       f"{figure(swept(False, n, 'loss_pct')[-1])} % at max_p 1, drop-tail "
                       f"{figure(tail[n])} %." for n in (32, 64)),
              [holds for n in (32, 64) for holds in (
                  least[n] > 0.75 * tail[n], swept(False, n, "loss_pct")[-1] > tail[n])]),
        Claim("With ECN and few flows, only a small max_p keeps the link full.",
              f"4 flows use {tables.listed(use)} % as max_p rises.", [use[0] > use[-1] + 1]),
        Claim("With ECN and many flows, only a large max_p prevents loss.",
              " ".join(f"{n} flows lose {tables.listed(loss[n])} %." for n in loss),
              [values[-1] < values[0] / 10 for values in loss.values()],
              "Linux keeps two packets in flight after a mark, and 64 such windows exceed the "
              "111 packets that this path and buffer hold.")]


def switching_claims(measured: Outcomes) -> list[Claim]:
    loss, _, heavy_p, _, use, light_p = (
        {label: measured[scenario][measure] for label, scenario in SWITCHING.items()}
        for measure in PHASES.values())
    first_p = measured[SWITCHING[ADAPTIVE]][max_p_in(FIRST)]
    return [
        Claim("The adaptive max_p rises with 32 flows, and falls with 8.",
              f"From {figure(first_p)} to {figure(heavy_p[ADAPTIVE])}, then "
              f"{figure(light_p[ADAPTIVE])}.",
              [heavy_p[ADAPTIVE] > 1.5 * other for other in (first_p, light_p[ADAPTIVE])],
              "It rises, but falls only when the average crosses `min`. With 8 flows the average "
              "stays just above it."),
        Claim("Each static RED suits one load only; the adaptive one suits both.",
              f"With 32 flows it loses {figure(loss[ADAPTIVE])} %, the conservative one "
              f"{figure(loss[CONSERVATIVE])} %. With 8 it uses {figure(use[ADAPTIVE])} % of the "
              f"link, the aggressive one {figure(use[AGGRESSIVE])} %.",
              [loss[ADAPTIVE] < loss[CONSERVATIVE] / 2, use[ADAPTIVE] > use[AGGRESSIVE] + 0.5],
              "This path holds less than half the buffer, so at max_p 0.25 the queue of 8 flows "
              "only touches zero, and little is left to gain.")]


METHOD = (
    "Feng, Kandlur, Saha and Shin, *A Self-Configuring RED Gateway*. The topology is not in "
    "the text; ours is 3 Mbit/s and 100 ms, with Linux's Reno and 1000-byte segments. The "
    "queue is `ared` with `min` 20 kB and `max` 80 kB. In the sweep the limit equals `max`, as "
    "in the paper, and a run is measured from 6 s to 16 s, not from 100 s to 200 s. The "
    "switching load has the paper's 100 kB and 40 s, with ECN.")
PLOTS = {"red-sweep.png": "Loss and link use over max_p",
         "red-switching.png": "The queue and max_p under a switching load"}


def findings(measured: Outcomes, folder: Path) -> Findings:
    for name, draw in zip(PLOTS, (draw_sweep, draw_switching)):
        draw(folder / name, measured)
    queues = {label: measured[scenario] for label, scenario in SWITCHING.items()}
    return Findings(records.of("A switching load", queues, PHASES),
                    sweep_claims(measured) + switching_claims(measured))
