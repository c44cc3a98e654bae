#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The lab's line: its courses, its measures, its refusals, and its modem in one boot.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/lib/lab.sh
source "$root/selftests/lib/lab.sh"

value_of()
{
	in_the_lab <<<"print($1)"
}

test_steps_carry_what_they_add_up_to()
{
	local made='lines.loaded({"up": capacity.in_steps([(4000, 2), (0, 1), (1000, 2)])}, 5)'

	check_eq "the steps" "$(value_of "$made.line.up")" '((0.0, 4000), (2.0, 0), (3.0, 1000))'
	check_eq "the bits across all three" "$(value_of "$made.line.bits('up', 1.5, 4)")" 3000.0
	check_eq "the last rate holds" "$(value_of "$made.line.rate_at('up', 99)")" 1000
}

test_a_walk_follows_its_seed_and_keeps_its_bounds()
{
	in_the_lab <<-END
		walk = capacity.walk(1, 900, 4 * MBIT)
		rates = sorted(rate for _, rate in walk)
		assert walk[:40] == capacity.walk(1, 10, 4 * MBIT) != capacity.walk(2, 10, 4 * MBIT)
		assert MBIT <= rates[0] < 2 * MBIT and 8 * MBIT < rates[-1] <= 16 * MBIT, rates
		assert 3.5 * MBIT < rates[len(rates) // 2] < 4.5 * MBIT, rates
	END
}

# A packet in 250 ms is 48 kbit/s.
test_a_trace_is_averaged_has_a_floor_and_repeats()
{
	{ seq 0 25 249; echo; seq 500 50 749; echo 1000; } >"$tmp/trace"
	check_eq "its rates" "$(value_of "[rate for _, rate in
		capacity.traced(capacity.read_trace(Path('$tmp/trace')), 1.25)]")" \
		'[480000, 100000, 240000, 100000, 528000]'
}

test_bad_traces_are_refused()
{
	local trace=("$lab" line --up "trace:$tmp/trace")

	check_refused 'cannot read the trace .*: No such file' "${trace[@]}"
	check_refused 'cannot read the trace .*: Is a directory' "$lab" line --up "trace:$tmp"
	: >"$tmp/trace"
	check_refused 'lasts no time' "${trace[@]}"
	printf '5\n7.5\n' >"$tmp/trace"
	check_refused "line 2: '7.5' is not a whole number" "${trace[@]}"
	printf '5\n\377\0\n' >"$tmp/trace"
	check_refused 'line 2: .* is not a whole number' "${trace[@]}"
	printf '5\n9\n8\n' >"$tmp/trace"
	check_refused 'line 3: the time goes back, from 9 to 8' "${trace[@]}"
	printf '5\n99999999\n' >"$tmp/trace"
	check_refused 'give a --time of 1000 or less' "${trace[@]}"
}

test_impossible_lines_are_refused()
{
	check_refused 'give --up, --down or both' "$lab" line
	check_refused "'fast' is not RATE, " "$lab" line --up fast
	check_refused "'1mbit' is not RATE:SECONDS" "$lab" line --up 4mbit:10,1mbit
	check_refused 'last step needs a rate' "$lab" line --up 4mbit:10,0:1
	check_refused '1gbit is not from 8kbit to 200mbit' "$lab" line --down walk:1gbit
	check_refused "'x' is not a whole number" "$lab" line --down walk:1mbit:x
	check_refused 'carries nothing' "$lab" line --up 0:5,1mbit:5 --time 4
	check_refused 'too short to measure' "$lab" line --up 1mbit --time 5 --warmup 5
	check_refused "over 10 minutes' work" "$lab" line --up 200mbit --time 1000
	check_refused "'sqm' is not auto, " "$lab" line --up 1mbit sqm
	check_refused "cake:slow: 'slow' is not a number" "$lab" line --up 1mbit cake:slow
	check_refused 'has the module tcp_cubik' "$lab" line --up 1mbit --sender cubik
	ARED_SETUP=$tmp/none check_refused 'cannot read the service' \
		"$lab" line --up 1mbit --results "$tmp/results"
}

# The round trip is 40 ms. The second ping is lost, and the last two are still on their way.
test_the_measures_of_a_known_run()
{
	in_the_lab <<-END
		watched = {
		    "t": [0.0002, 1.0002, 2.0002],
		    "modem_up": {"bytes": [0, 125_000, 187_500], "packets": [0, 50, 90], "drops": [0, 0, 10]},
		    "gateway_up": {"rate_bps": [MBIT, MBIT, MBIT / 2], "basis": [5, 4, 4]},
		    "pings": {"t": [0.1, 0.5, 1.0, 1.5, 1.99], "round_ms": [50, 0, 70, 0, 0]}}
		scenario = lines.loaded({"up": capacity.steady(MBIT)}, 2)
		result = Result(Path(), scenario, "", "", {"line": watched})
		for measure, span, known in (
		        (line.use_pct, (0, 2), 75), (line.use_pct, (1, 2), 50),
		        (line.modem_loss_pct, (0, 2), 10), (line.rate_mbits, (1, 2), 0.75)):
		    assert measure(result, "up", span) == known, (measure, measure(result, "up", span))
		assert line.waits_ms(result, (0, 2)) == [10, 30, 460]
		assert (line.wait_p95_ms(result), line.pings_lost_pct(result)) == (460, 25)
		assert line.waits_ms(result, (0.4, 0.6)) == [math.inf]
	END
}

test_the_names_of_the_bases_are_the_kernels()
{
	check_match "the header" "$(<"$root/include/uapi/linux/pkt_sched_ared.h")" \
		"[{] $(value_of 'json.dumps(line.BASES)[1:-1]') [}]"
}

# One boot serves the command and the modem's other ways.
test_the_modem_follows_its_schedule()
{
	local words=(none auto --up "trace:$tmp/trace" --down '2mbit:1,500kbit:1,1mbit:1' --time 3
		--buffer 50k --vms 1 --results "$tmp/results" --plot "$tmp/line.png")
	local report output

	{ seq 6 6 1500; seq 1512 12 3000; } >"$tmp/trace"
	report=$(in_the_lab "${words[@]}" <<-END
		import commands.line
		from run.session import Session
		commands.line.add_options(parser := argparse.ArgumentParser())
		args = parser.parse_args()
		asked = [commands.line.behind(commands.line.make_scenario(args), g) for g in args.gateways]
		steps = capacity.in_steps([(2 * MBIT, 1), (0, 0.5), (MBIT / 2, 1.5)])
		flood = replace(lines.unshaped(lines.loaded({"up": steps}, 3)),
		                flows=(Flows(1, "", 0, spread=0, kind="udp", size=1472, rate=3 * MBIT,
		                             reverse=True),))
		runs = [lines.with_line(flood, buffer=20_000),
		        lines.with_line(flood, up=capacity.steady(MBIT), police=3000),
		        lines.with_line(flood, up=capacity.steady(9 * MBIT), loss_pct=20)]
		measured = Session(args).measure([*runs, *asked])
		queued, policed, lossy = (measured[run].results[0] for run in runs)
		print(json.dumps({
		    "mbit": [8e-6 * line.gained(queued, "modem_up", "bytes", span)
		             for span in ((0, 1), (1.05, 1.45), (1.5, 3))],
		    "full": line.waits_ms(queued, (2, 2.5))[-1],
		    "policed": [line.use_pct(policed, "up", (0, 3)), line.wait_p95_ms(policed)],
		    "lost": line.modem_loss_pct(lossy, "up", (0, 3))}))
	END
	)
	check_range "a second at 2 Mbit/s" "$(jq '.mbit[0]' <<<"$report")" 1.9 2.01
	check_range "a stall" "$(jq '.mbit[1]' <<<"$report")" 0 0
	check_range "1.5 s at 500 kbit/s" "$(jq '.mbit[2]' <<<"$report")" 0.72 0.765
	check_range "the wait behind 20 kB there" "$(jq .full <<<"$report")" 290 325
	check_range "a policer's use" "$(jq '.policed[0]' <<<"$report")" 97 102
	check_range "its wait" "$(jq '.policed[1]' <<<"$report")" 0 1
	check_range "random loss" "$(jq .lost <<<"$report")" 12 28

	output=$("$lab" line "${words[@]}" --stored --series 1 2>&1) || fail "$output"
	check_match "the capacities of the last second" "$output" $'\n3.00 +1.00 [ 0-9.]+ none +1.00 '
	check_match "the service's lease" "$output" 'auto:.* (unknown|idle|tcp) '
	check_match "the table" "$output" 'Use up % .*Use down % .*\| none +\| [0-9].*\| auto +\| [0-9]'
	check_eq "the plot's type" "$(head -c 4 "$tmp/line.png" | tail -c 3)" PNG
}

run_tests "$@"
