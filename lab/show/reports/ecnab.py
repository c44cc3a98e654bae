# SPDX-License-Identifier: GPL-2.0
"""ECN(α, β): the paper's tables and models beside our runs."""
import statistics
from pathlib import Path
from typing import Any

from commands import model
from describe.experiments import ecnab
from describe.experiments.ecnab import BY_PAIR, CHAIN, FEW, MIXED, SECONDS, SENDERS, SURGE, WAN
from judge import records, series
from judge.claims import Claim, Findings
from judge.outcome import Measure, Outcome, Outcomes, figure
from run.store import Result
from show import plots, tables

TITLE = "On TCP reaction to ECN"
SCENARIOS = ecnab.SCENARIOS
PLAIN, RENO, OURS = SENDERS
# The drop percentages of Table I, by sender and rate.
TABLE_1 = {PLAIN: (8.93, 3.63, 2.06), RENO: (5.53, 0.59, 0.39), OURS: (3.02, 0.95, 0.53)}
MODELLED = [*(WAN[OURS, mbit] for mbit in SECONDS), *FEW]
MODELS = {"as printed": model.Sender(as_printed=True), "corrected": model.Sender()}
NEAR = 0.25  # how far a prediction may be off and still count as accurate


def goodput_of(name: str) -> Measure:
    return lambda result: float(sum(group["goodput_bps"] for group in result.report["groups"]
                                    if group["name"] == name) / 1e6)


def web(key: str) -> Measure:
    return lambda result: float(result.report["groups"][0][key])


def chain_loss(result: Result) -> float:
    sent = result.report["segments"]
    return float(100 * sum(queue["drops"] for queue in result.report["queues"]) / sent)


WAN_COLUMNS: tables.Columns = {"Goodput %": series.goodput_pct, "Loss %": "loss_pct",
                               "Queue ms": "queue_ms", "Timeouts": "timeouts"}
CHAIN_COLUMNS: tables.Columns = {
    "Web mean ms": web("completion_ms"), "Web 99th pct ms": web("completion_p99_ms"),
    "Web Mbit/s": goodput_of("web"), "UDP Mbit/s": goodput_of("udp"),
    "Bulk Mbit/s": goodput_of("bulk"), "Loss %": chain_loss,
    "Links' use %": lambda result: statistics.fmean(queue["link_pct"]
                                                    for queue in result.report["queues"])}


def first_three_pct(result: Result) -> float:
    return float(sum(group["share_pct"] for group in result.report["groups"][:3]))


def flow_rate(result: Result) -> float:
    """Packets a second."""
    return float(result.report["segments"] / result.report["seconds"] / result.report["flows"])


def predicted_rate(sender: model.Sender) -> Measure:
    def predict(result: Result) -> float:
        report = result.report
        signals = report["marks"] + report["drops"]
        return sender.rate((result.scenario.flows[0].rtt_ms + report["queue_ms"]) / 1000,
                           signals / report["segments"], report["marks"] / signals)
    return predict


def queue_kb(result: Result) -> float:
    return float(result.report["queue_ms"] * result.scenario.links[0].rate / 8e6)


def predicted_queue(sender: model.Sender) -> Measure:
    def predict(result: Result) -> float:
        scenario, packet = result.scenario, result.scenario.packet_bytes()
        red = model.Red(ecnab.MIN / packet, ecnab.MAX / packet, ecnab.MAX_P)
        _, queue = model.equilibrium(sender, red, scenario.flows[0].n,
                                     scenario.links[0].rate / 8 / packet,
                                     scenario.flows[0].rtt_ms / 1000)
        return queue * packet / 1000
    return predict


PREDICTIONS = {"Eq. 1: a flow's rate (packets/s)": (flow_rate, predicted_rate),
               "Eq. 19: RED's queue (kB)": (queue_kb, predicted_queue)}


def draw_models(path: Path, outcomes: list[Outcome]) -> None:
    with plots.canvas(path, 1, 2, height=3.6) as grid:
        for ax, (title, (measure, predicted)) in zip(grid[0], PREDICTIONS.items()):
            for (label, sender), marker in zip(MODELS.items(), plots.MARKERS):
                results = [result for outcome in outcomes for result in outcome.results]
                ax.scatter([measure(result) for result in results],
                           [predicted(sender)(result) for result in results],
                           label=label, marker=marker, s=20)
            ax.axline((0, 0), slope=1, color=plots.PEER_COLOUR, linestyle=":", label="exact")
            ax.set(title=title, xlabel="Measured", ylabel="Predicted", xlim=0, ylim=0)
        plots.legend(grid[0, 0])


def model_claim(says: str, outcomes: list[Outcome], equation: Any, cause: str = "") -> Claim:
    measure, predicted = equation
    ratios = {label: [outcome[predicted(sender)] / outcome[measure] for outcome in outcomes]
              for label, sender in MODELS.items()}
    return Claim(says, "Predicted ÷ measured: " + "; ".join(
        f"{label}, {min(values):.2f} to {max(values):.2f}" for label, values in ratios.items())
        + ".", [abs(ratio - 1) <= NEAR for ratio in ratios["as printed"]], cause)


def wan_claim(measured: Outcomes) -> Claim:
    def by_rate(measure: str | Measure) -> dict[str, list[float]]:
        return {label: [measured[WAN[label, mbit]][measure] for mbit in SECONDS]
                for label in SENDERS}

    loss, goodput = by_rate("loss_pct"), by_rate(series.goodput_pct)
    return Claim("Table I: less loss than Reno without ECN, and the goodput of Reno with it.",
                 f"Loss {tables.listed(loss[OURS])} % against {tables.listed(loss[PLAIN])} %; "
                 f"goodput {tables.listed(goodput[OURS])} % against "
                 f"{tables.listed(goodput[RENO])} %.",
                 [a < b for a, b in zip(loss[OURS], loss[PLAIN])]
                 + [a > b - 2 for a, b in zip(goodput[OURS], goodput[RENO])])


def chain_claim(says: str, outcomes: dict[str, Outcome], cause: str) -> Claim:
    bulk, loss, wait = ([outcomes[label][CHAIN_COLUMNS[column]] for label in SENDERS]
                        for column in ("Bulk Mbit/s", "Loss %", "Web mean ms"))
    return Claim(says, f"Without ECN, with it, and ours: bulk {tables.listed(bulk)} Mbit/s; loss "
                 f"{tables.listed(loss)} %; web {tables.listed(wait)} ms.",
                 [bulk[-1] == max(bulk), loss[-1] == min(loss), wait[-1] == min(wait)], cause)


def claims(measured: Outcomes) -> list[Claim]:
    pairs = [measured[run] for run in (CHAIN[RENO], *BY_PAIR.values(), CHAIN[OURS])]
    bulk, loss = ([outcome[measure] for outcome in pairs]
                  for measure in (goodput_of("bulk"), chain_loss))
    with_ecn, without, reno = (measured[run][first_three_pct] for run in MIXED.values())
    modelled = [measured[run] for run in MODELLED]
    rate, queue = PREDICTIONS.values()
    return [
        wan_claim(measured),
        chain_claim("Table II: over several bottlenecks it has the most goodput, the least loss "
                    "and the quickest web.", {k: measured[v] for k, v in CHAIN.items()},
                    "The links are nearly full under all three senders, so the bulk total shows "
                    "mainly how they are split between long and short paths."),
        chain_claim("Table III: and so it has through a surge of new flows.",
                    {k: measured[v] for k, v in SURGE.items()},
                    "It takes an eighth off its window each round trip, so it yields slowly to a "
                    "surge, and the queue then drops what cannot be marked, such as UDP."),
        Claim("Table IV: each TCP-friendly pair has more goodput than (1, 0.5), and (1, 0.9) "
              "loses the most.", f"Reno, {', '.join(BY_PAIR)} and ours: bulk "
              f"{tables.listed(bulk)} Mbit/s; loss {tables.listed(loss)} %.",
              [value > bulk[0] for value in (*bulk[1:3], bulk[4])] + [loss[3] == max(loss)],
              "The links are nearly full with every pair, and the totals differ by about as much "
              "as the seeds do."),
        Claim("It takes no more than its share from Reno with ECN, and little more from Reno "
              "without.", f"Three flows against three take {figure(with_ecn)} % and "
              f"{figure(without)} %. Reno with ECN takes {figure(reno)} % from Reno without.",
              [with_ecn <= 52, without <= 60]),
        model_claim("Eq. 1 predicts a flow's rate.", modelled, rate,
                    "Eq. 9 has lost its α. With that put back, the model is accurate."),
        model_claim("Eq. 19 predicts RED's queue.", modelled, queue)]


def wan_records(measured: Outcomes) -> list[records.Record]:
    found = []
    for i, mbit in enumerate(SECONDS):
        row = f"Table I, {mbit} Mbit/s"
        found += records.of(row, {label: measured[WAN[label, mbit]] for label in SENDERS},
                            WAN_COLUMNS)
        found += [records.Record(row, label, "The paper's loss %", TABLE_1[label][i])
                  for label in SENDERS]
    return found


METHOD = (
    "Kwon and Fahmy, *On TCP Reaction to Explicit Congestion Notification*. The queues are "
    "the paper's gentle RED: 168 kB, `min` 14 kB, `max` 42 kB, max_p 0.1. Table I has 20 "
    f"flows; we chose 100 ms, and cut the 100 s to {tables.listed(SECONDS.values())} s. "
    "GFC-2 is not in the text. In its place are three links in a row, of 3, 4 and 3 Mbit/s, "
    "for 15 s. Across all three go 2 bulk flows, 12 web clients (Pareto sizes, 12 kB on "
    "average) and 250 kbit/s of UDP; each link has 2 to 4 bulk flows of its own. The surge is "
    "5 more from 7 s to 11 s. Friendliness is tried on 5 Mbit/s, at 40, 80 and 120 ms. "
    "The models are held against the medians of Table I's three runs, and of 4 and 10 flows on "
    "5 Mbit/s; the plot shows every seed. Eq. 1 is given the measured round trip and signals; "
    "Eq. 19 only the settings, and it presumes a full link. [lab.md](lab.md#the-rate-model) has "
    "the corrections.")
PLOTS = {"ecnab-models.png": "The two models, predicted against measured"}


def findings(measured: Outcomes, folder: Path) -> Findings:
    draw_models(folder.joinpath(*PLOTS), [measured[run] for run in MODELLED])
    chains = CHAIN | {f"{label}, surge": run for label, run in SURGE.items()} | BY_PAIR
    outcomes = {label: measured[run] for label, run in chains.items()}
    return Findings(wan_records(measured) + records.of("Tables II to IV", outcomes, CHAIN_COLUMNS),
                    claims(measured))
