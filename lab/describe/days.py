# SPDX-License-Identifier: GPL-2.0
"""A line and a day on it, drawn by seed. docs/survey.md states these distributions."""
from dataclasses import dataclass, replace

from describe import capacity, episodes, lines
from describe.draws import Dice
from describe.episodes import Episode, Span
from describe.scenario import MBIT, Detour, Flows, Hop, Line, Restart, Scenario, Steps

# In the order of the runs: only the last depends on the service.
GATEWAYS = NONE, CAKE, AUTO = "no shaper", "cake", "auto"
CAKE_SHARES = {"up": 0.95, "down": 0.9}
MODEMS = {"a FIFO": 4, "DSL": 3, "cable with PIE": 3, "fq_codel": 2, "small packets first": 3,
          "a policer": 3, "radio": 4}
COURSES = {"steady": 6, "in steps": 2, "a walk": 2}
# What a VM can run in some seconds. A day of more is drawn again.
DAY_PACKETS = 16_000
GAME_BYTES = 150
SMALL_BYTES = 128


@dataclass(frozen=True)
class Day:
    name: str
    scenario: Scenario  # with auto
    episodes: tuple[Episode, ...]
    cake: tuple[float, float]
    steady: bool
    spikes: tuple[Span, ...]
    setting: str  # the line and its surroundings, in words

    def runs(self) -> dict[str, Scenario]:
        peer = replace(self.scenario, params=())
        return {NONE: lines.unshaped(peer), CAKE: lines.caked(peer, *self.cake),
                AUTO: self.scenario}

    def story(self) -> str:
        return f"{self.setting}. " + "; then ".join(episode.story for episode in self.episodes)


def draw_course(dice: Dice, course: str, rate: float, time: float) -> Steps:
    if course == "a walk":
        return capacity.walk(dice.randrange(10**9), time, rate)
    if course == "steady":
        return capacity.steady(rate)
    steps: list[tuple[float, float]] = []
    while sum(seconds for _, seconds in steps) < time:
        steps.append((round(rate * dice.between(0.4, 1.6), -3), round(dice.uniform(3, 10), 1)))
    return capacity.in_steps(steps)


class Drawing:
    """A day in the making. Each method draws one aspect, and adds the words for it."""

    def __init__(self, dice: Dice) -> None:
        self.dice = dice
        self.plan = episodes.plan(dice)
        self.time = round(self.plan[-1][1][1] + 0.5, 1)
        self.course = dice.choices(list(COURSES), list(COURSES.values()))[0]
        down = dice.between(1, 12)
        up = dice.between(0.5, 5 if dice.chance(15) else min(5, down))
        rtt_ms = dice.between(15, 100)
        access_ms = round(min(0.7 * rtt_ms, dice.between(4, 30)) / 2, 1)
        self.line = Line(draw_course(dice, self.course, up * MBIT, self.time),
                         draw_course(dice, self.course, down * MBIT, self.time), lines.AUTO,
                         rtt_ms=rtt_ms, access_ms=(access_ms, access_ms), ipv6=dice.chance(25),
                         ping_bytes=GAME_BYTES)
        self.words = [f"{down:g}/{up:g} Mbit/s, {self.course}, {rtt_ms:g} ms"
                      + ", IPv6" * self.line.ipv6]
        self.episodes: list[Episode] = []
        self.background: list[Flows] = []
        self.silences: list[Span] = []
        self.spikes: list[Span] = []

    def mean_rate(self, way: str) -> float:
        return self.line.bits(way, 0, self.time) / self.time

    def modem(self) -> None:
        dice, line = self.dice, self.line
        kind = dice.choices(list(MODEMS), list(MODEMS.values()))[0]
        line = replace(line, buffer_ms=dice.between(50, 1000), atm=kind == "DSL",
                       small_first=SMALL_BYTES * (kind == "small packets first"))
        words = f"{kind}, {line.buffer_ms:g} ms of buffer"
        if kind == "cable with PIE":
            # DOCSIS's target, and its wait for a grant.
            line = replace(line, aqm="pie target 10ms tupdate 16ms", jitter_ms=2)
        elif kind == "fq_codel":
            line = replace(line, aqm="fq_codel")
        elif kind == "a policer":
            line = replace(line, police=round(dice.between(4000, 100_000)))
            words = f"a policer of {line.police / 1000:g} kB"
        elif kind == "radio":
            line = replace(line, jitter_ms=dice.between(4, 40))
            words += f", {line.jitter_ms:g} ms of jitter"
            if dice.chance(50):
                self.silences = [self.moment(dice.between(0.05, 0.3))
                                 for _ in range(dice.randint(3, 8))]
                words += f", {len(self.silences)} silences"
        self.line = line
        self.words.append(words)

    def moment(self, seconds: float, within: Span | None = None) -> Span:
        """Never during pages alone: whether it met one of them would be luck."""
        while True:
            first, last = within or (1, self.time - 1)
            begin = round(self.dice.uniform(first, max(first, last - seconds)), 2)
            if within or not any(kind == "pages" and begin < stop and begin + seconds > start
                                 for kind, (start, stop) in self.plan):
                return begin, round(begin + seconds, 2)

    def traffic(self) -> None:
        household = episodes.Household(self.dice, self.line, self.time)
        self.episodes = [household.episode(kind, span) for kind, span in self.plan]
        self.line = household.line
        edges = [0, *(at for e in self.episodes if e.game for at in e.span), self.time]
        self.line = replace(self.line, rests=tuple(zip(edges[::2], edges[1::2])))
        if self.dice.chance(50):
            self.background.append(Flows(1, "cubic", 0, False, spread=0, kind="kept", size=300,
                                         gap=0.2, name="chat"))
            self.words.append("a chat all day")
        if self.dice.chance(15):
            self.background.append(Flows(1, "cubic", 0, False, spread=0, kind="kept", size=4000,
                                         gap=0.2, name="status", near="modem"))
            self.words.append("the modem's status page polled")

    def spike(self) -> None:
        """Where no page is timed, for the same reason as in moment()."""
        dice, spans = self.dice, [episode.span for episode in self.episodes]
        place, span = dice.choice([
            ("idle", dice.choice([(a[1], b[0]) for a, b in zip(spans, spans[1:])])),
            *((e.kind, e.span) for e in self.episodes if not e.named("pages"))])
        kind = dice.choice(("on the line", "far off", "a stall"))
        begin, end = self.moment(dice.between(0.2, 0.6) if kind == "a stall" else
                                 dice.between(0.3, 1), span)
        self.spikes.append((begin, end))
        if kind != "a stall":
            ms = dice.between(50, 500)
            self.detour(Detour(begin, end, ms, kind == "far off"))
            kind = f"a spike of {ms:g} ms {kind}"
        else:
            self.silences.append((begin, end))
        self.words.append(f"{kind} from {begin:g} to {end:g} s" + " (idle)" * (place == "idle"))

    def detour(self, detour: Detour) -> None:
        self.line = replace(self.line, detours=(*self.line.detours, detour))

    def new_route(self) -> None:
        dice = self.dice
        when, ms = round(dice.uniform(3, self.time - 5), 1), dice.between(8, 60)
        longer, far = dice.chance(65), dice.chance(50)
        self.detour(Detour(when, self.time + 1, ms, far) if longer else Detour(0, when, ms, far))
        self.words.append(f"a route {ms:g} ms {'longer' if longer else 'shorter'} "
                          f"{'far off' if far else 'to the hops'} from {when:g} s")

    def hops(self) -> None:
        dice = self.dice

        def troubled() -> tuple[Hop, str]:
            ms, often = dice.between(10, 100), dice.randint(1, 5)
            return dice.choice(((Hop(late_ms=ms), f"up to {ms:g} ms late"),
                                (Hop(per_second=often), f"{often} a second"),
                                (Hop(per_second=0), "never")))

        well, first = (Hop(), "well"), troubled()
        beyond = dice.choice(((first, well), (well, first), (first, first), (first, troubled())))
        modem, isp, core = troubled() if dice.chance(30) else well, *beyond
        silent = dice.chance(50)
        self.line = replace(self.line, hops=(modem[0], isp[0], core[0]), servers=tuple(
            replace(server, silent=silent) for server in self.line.servers))
        self.words.append(f"hops answer {modem[1]}, {isp[1]}, {core[1]}"
                          + ", and servers never" * silent)

    def restart(self) -> None:
        when, killed = round(self.dice.uniform(5, self.time - 8), 1), self.dice.chance(50)
        pause = self.dice.between(0.5, 6) if killed else 0.1
        self.line = replace(self.line, restart=Restart(when, "KILL" if killed else "TERM", pause))
        self.words.append(f"the service killed at {when:g} s for {pause:g} s" if killed
                          else f"a restart at {when:g} s")

    def day(self, name: str) -> Day:
        self.modem()
        steady = self.course == "steady" and not self.silences
        self.traffic()
        for _ in range(self.dice.randint(1, 3) if self.dice.chance(35) else 0):
            self.spike()
        for percent, aspect in (20, self.new_route), (35, self.hops), (20, self.restart):
            if self.dice.chance(percent):
                aspect()
        up, down = (round(share * self.mean_rate(way), -3) for way, share in CAKE_SHARES.items())
        line = replace(self.line, up=capacity.stalled(self.line.up, self.silences),
                       down=capacity.stalled(self.line.down, self.silences))
        flows = (*(flows for episode in self.episodes for flows in episode.flows), *self.background)
        return Day(name, Scenario((), flows, self.time, 0, steps=1, line=line),
                   tuple(self.episodes), (up, down), steady, tuple(self.spikes),
                   "; ".join(self.words))


def draw(seed: int, name: str) -> Day:
    dice = Dice(f"{seed} {name}")
    while (day := Drawing(dice).day(name)).scenario.packets() > DAY_PACKETS:
        pass
    return day
