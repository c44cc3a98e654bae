#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The survey of days on a line: its draws, its judging, and in one boot what it adds to the line.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/lib/lab.sh
source "$root/selftests/lib/lab.sh"

test_a_day_follows_its_seed_and_its_name()
{
	in_the_lab <<-END
		day = days.draw(1, "line-7")
		assert day == days.draw(1, "line-7")
		assert days.draw(2, "line-7").scenario != day.scenario != days.draw(1, "line-8").scenario
	END
}

test_the_draws_cover_what_they_should()
{
	in_the_lab <<-END
		import re
		stories = "\n".join(days.draw(1, f"line-{i}").story() for i in range(1, 101))
		for words in (*days.MODEMS, *days.COURSES, "IPv6", "silences", "untimed TCP", "QUIC",
		              "tunnelled", "bbr", "video", r"\d{3} [\w ]+ up", r"\d\d [\w ]+ down", "a peer",
		              "guests", "near client", "status page", "a spike", "a stall", "[(]idle",
		              "longer", "shorter", "ms late", "a second", "never", "restart", "killed"):
		    assert re.search(words, stories), words
	END
}

test_every_day_can_be_run_and_judged()
{
	in_the_lab <<-END
		for day in (days.draw(3, f"line-{i}") for i in range(1, 201)):
		    spans = [episode.span for episode in day.episodes]
		    assert 25 < day.scenario.time < 45 and day.scenario.packets() <= days.DAY_PACKETS, day
		    assert all(a[1] + 0.8 < b[0] for a, b in zip(spans, spans[1:])), spans
		    assert {"long", "call", "pages"} <= {episode.kind for episode in day.episodes}, day
		    assert day.scenario.line.settings == ("upload = auto", "download = auto")
		    for name, run in day.runs().items():
		        assert ("ared-setup" in sources.programs_of(run)) == (name == AUTO)
		        assert ("gateway_start" in topology.script(run, 3)) == (name == AUTO)
	END
}

# Two episodes. Only the second call loses nothing with no shaper, and its first 5 datagrams
# came before the hello. Half of auto's third page had come. The game is slow for the first 5 s.
test_the_measures_of_a_known_day()
{
	in_the_lab <<-END
		def during(span, *flows):
		    return tuple(replace(f, start=span[0], stop=span[1]) for f in flows)
		call = Flows(1, "", 0, kind="media", name="call")
		pages = Flows(1, "cubic", 0, kind="web", size=1000, name="pages")
		up, down = (replace(lines.bulk(way), name="bulk") for way in lines.WAYS)
		first = Episode("long", (0, 10), during((0, 10), up, down, call), True, "")
		second = Episode("short", (11, 14), during((11, 14), down, call, pages), False, "")
		scenario = replace(lines.loaded({}, 15), flows=first.flows + second.flows)

		def result(up, downs, lost, page_ms, page_bytes, game_ms):
		    calls = [{"datagrams": 205, "unsent": 5, "lost_pct": (5 + n) / 2.05} for n in lost]
		    groups = [{"flow_bytes": [up]}, {"flow_bytes": [downs[0]]}, calls[0],
		              {"flow_bytes": [downs[1]]}, calls[1],
		              {"flow_bytes": [page_bytes], "transfers": 3, "completion_ms": page_ms}]
		    times = [i / 20 for i in range(200)]
		    pings = {"t": times, "round_ms": [40 + (game_ms if t > 5 else 900) for t in times]}
		    return Result(Path(), scenario, "", "", {"groups": groups, "line": {"pings": pings}})

		day = days.Day("", scenario, (first, second), (0, 0), True, (), "")
		one = Lived(day, {NONE: result(100, (100, 100), (1, 0), 100, 3000, 300),
		                  CAKE: result(95, (90, 90), (0, 0), 120, 3000, 5),
		                  AUTO: result(90, (100, 60), (50, 2), 125, 2500, 16)})
		found = [measure(one, AUTO) for measure in (
		    Lived.bulk, Lived.call, Lived.pages, Lived.pages_with_grace, Lived.game_beyond_cake)]
		assert found == [0.8, 1, 1.5, 1.4, 11], found
		targets = [target for topic in TOPICS for target in topic.targets]
		assert [t.met([one], AUTO) for t in targets] == [False, True, False, False, True, False]
		assert all(t.met([one], CAKE) for t in targets)
		assert Lived(replace(day, steady=False), one.results).game_ms(AUTO) is None

		good = Lived(day, {**one.results, AUTO: one.results[CAKE]})
		assert [t.met([one, *[good] * 9], AUTO) for t in targets] == [
		    False, True, False, False, True, True]
		assert [t for t in targets if not t.met([one, *[good] * 19], AUTO)] == [targets[2]]
		assert all(topic.ranked([good, one], AUTO)[0] is one for topic in TOPICS)
	END
}

test_options_of_another_part_are_refused()
{
	check_refused "are for auto's part" "$lab" survey home --series 1
	check_refused 'or for a whole part' "$lab" survey line-1 --write
	check_refused 'has only the sender cubic' "$lab" line --up 1mbit --traffic udp --sender bbr
}

# The router pings its hops after the traffic: by their addresses, and with a TTL that ends there.
test_the_line_has_what_a_day_draws()
{
	local report family

	report=$(in_the_lab --vms 1 --seeds 1 --results "$tmp/results" <<-'END'
		import re, run.line as network
		def loaded(*flows, time=2, **changes):
		    both = lines.loaded({way: capacity.steady(MBIT) for way in lines.WAYS}, time)
		    return lines.with_line(replace(lines.unshaped(both), flows=flows), **changes)
		flood = Flows(1, "", 0, spread=0, kind="udp", size=1472, rate=2 * MBIT, reverse=True)
		hops = Hop(per_second=0), Hop(late_ms=50), Hop(per_second=2)
		runs = {"atm": loaded(flood, atm=True, small_first=128),
		        "aqm": loaded(flood, aqm="fq_codel", buffer_ms=500,
		                      detours=(Detour(1, 3, 100, False), Detour(1.5, 3, 50, True))),
		        "udp": loaded(lines.bulk("down", 2, traffic="udp"), time=4, buffer_ms=100),
		        "restart": loaded(lines.bulk("up"), settings=lines.AUTO,
		                          restart=Restart(0.5, "TERM", 0.5)),
		        **{f"v{family}": loaded(lines.bulk("down", traffic="tunnel"), hops=hops,
		                                ipv6=family == 6, buffer_ms=100) for family in (4, 6)}}

		def with_pings(the_line, usual=network.after_traffic):
		    ping = "ip netns exec router ping -n -i 0.1 -W 1"
		    return usual(the_line) + [command for ttl, subnet in enumerate(network.HOPS.values(), 1)
		        for command in (
		            f"sleep 1; {ping} -c 1 -t {ttl} {network.address_of(the_line, 's0')} || :",
		            f"{ping} -c 20 {network.address(the_line, subnet, 2)} || :") if the_line.hops == hops]
		network.after_traffic = with_pings

		add_run_options(parser := argparse.ArgumentParser())
		measured = Session(parser.parse_args()).measure(runs.values())
		got = {name: measured[run].results[0] for name, run in runs.items()}
		def answers(result):
		    said = "\n".join(result.report["said"])
		    return {"expired": " ".join(re.findall(r"From (\S+) .*exceeded", said)),
		            "echoes": [int(n) for n in re.findall(r"20 packets transmitted, (\d+)", said)],
		            "ms": [float(ms) for ms in re.findall(r"mdev = [\d.]+/([\d.]+)", said)],
		            "goodput": line.goodput_mbits(result, "down", (1, 1.75))}
		print(json.dumps({
		    "atm": [line.use_pct(got["atm"], "up", (0, 2)), line.waits_ms(got["atm"], (0, 1.9))[-1]],
		    "aqm": line.waits_ms(got["aqm"], (1.6, 1.8)),
		    "udp": [line.use_pct(got["udp"], "down", (1, 4)),
		            line.modem_loss_pct(got["udp"], "down", (1, 4))],
		    "restart": [line.rate_mbits(got["restart"], "down", (t, t)) for t in (0.4, 0.9, 2)],
		    "v4": answers(got["v4"]), "v6": answers(got["v6"])}))
	END
	)
	check_range "the use of ATM, 1,514 bytes in 32 cells" "$(jq '.atm[0]' <<<"$report")" 88 90
	check_range "a small packet's wait" "$(jq '.atm[1]' <<<"$report")" 5 18
	check_range "the least beside fq_codel and detours" "$(jq '.aqm[0]' <<<"$report")" 1 16
	check_range "the most" "$(jq '.aqm[-1]' <<<"$report")" 1 16
	check_range "the use by UDP" "$(jq '.udp[0]' <<<"$report")" 97 101
	check_range "its loss" "$(jq '.udp[1]' <<<"$report")" 0.3 8
	check_eq "a shaper around a restart" "$(jq -c '.restart | map(. > 0)' <<<"$report")" \
		'[true,false,true]'
	check_eq "where a TTL ends" "$(jq -r .v4.expired <<<"$report")" '100.64.0.2 100.64.1.2'
	check_eq "and a hop limit" "$(jq -r .v6.expired <<<"$report")" \
		'2001:db8:100:64::2 2001:db8:100:64:1::2'
	for family in v4 v6; do
		check_match "$family: echoes of 20" "$(jq -c ".$family.echoes" <<<"$report")" \
			'^\[0,20,[4-6]\]$'
		check_range "$family: the late hop" "$(jq ".$family.ms[0]" <<<"$report")" 20 55
		check_range "$family: the next" "$(jq ".$family.ms[1]" <<<"$report")" 11 13
		check_range "$family: the tunnel" "$(jq ".$family.goodput" <<<"$report")" 0.5 1.3
	done
}

run_tests "$@"
