# SPDX-License-Identifier: GPL-2.0
"""The survey of days on a line, as tables and as data."""
from collections.abc import Callable, Iterable, Sequence

from describe.days import AUTO, CAKE, GATEWAYS, Day
from describe.episodes import Episode
from describe.lines import WAYS
from describe.scenario import MBIT
from judge import days
from judge.days import TOPICS, Lived, Target
from judge.outcome import Outcome, figure
from judge.records import verdict
from run.store import Result
from show import documents, line
from show.survey_pages import Case, Total
from show.tables import table


def bound(target: Target) -> str:
    if target.days_pct < 100:
        return f"≥ {target.days_pct:g}"
    return f"{'≥' if target.at_least else '≤'} {target.bound:g}"


def totals(lived: Sequence[Lived], seed: int, runs: Outcome) -> list[Total]:
    return [Total(topic.title, count, target.name, target.figure(lived, AUTO),
                  target.figure(lived, CAKE), bound(target),
                  verdict(bound(target), target.met(lived, AUTO)), seed, runs.kernels, runs.commits)
            for topic in TOPICS for target in topic.targets
            if (count := len(target.values(lived, AUTO)))]


def cases(lived: Sequence[Lived], count: int) -> list[Case]:
    return [Case(topic.title, rank, one.day.name, topic.shown(one, AUTO) or 0,
                 topic.shown(one, CAKE) or 0, one.day.story())
            for topic in TOPICS for rank, one in enumerate(topic.ranked(lived, AUTO)[:count], 1)]


def side_by_side(values: Iterable[float | None]) -> str:
    listed = list(values)
    return "" if None in listed else " / ".join(figure(value or 0) for value in listed)


def each(lived: Sequence[Lived]) -> str:
    def cells(one: Lived) -> list[str]:
        pair = AUTO, CAKE
        missed = [topic.short for topic in TOPICS
                  if any(target.missed_by(one, AUTO) for target in topic.targets)]
        return [one.day.name, *(side_by_side(one.bulk_way(g, way) for g in pair) for way in WAYS),
                *(side_by_side(topic.shown(one, g) for g in pair) for topic in TOPICS[1:]),
                " ".join(missed), "; ".join(one.day.setting.split("; ")[:2])]

    return table(["auto / cake", "Bulk up", "Bulk down", "Call's loss %", "Pages", "Game ms",
                  "Missed", "Line"], map(cells, lived))


def episode_figures(day: Day, episode: Episode) -> list[Callable[[Result], float | None]]:
    def goodput(way: str) -> Callable[[Result], float | None]:
        loaded = any(f.reverse == (way == "up") for f in episode.named("bulk", "video"))
        bits = 8 / MBIT / (episode.span[1] - episode.span[0])
        return lambda result: bits * days.bulk_bytes(result, episode, way) if loaded else None

    return [*map(goodput, WAYS),
            lambda result: days.call_loss_pct(result, episode) if episode.named("call") else None,
            lambda result: days.page_ms(result, episode) if episode.named("pages") else None,
            lambda result: days.p95(days.game_waits(result, day, episode))]


def account(one: Lived, series: float | None) -> str:
    """One day: each episode behind each gateway, and before that, if asked, the time series."""
    day = one.day
    rows = (["{:g}–{:g}".format(*episode.span),
             *(side_by_side(measure(one.results[name]) for name in GATEWAYS)
               for measure in episode_figures(day, episode)), episode.story]
            for episode in day.episodes)
    return documents.page(
        *(f"{name}:\n{line.as_text(one.results[name], series)}" for name in GATEWAYS if series),
        f"{day.name}: {day.setting}. Each figure is for {' / '.join(GATEWAYS)}.",
        table(["s", "Up Mbit/s", "Down Mbit/s", "Call's loss %", "Page ms", "Game ms", "Episode"],
              rows))
