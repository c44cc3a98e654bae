#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The lab: one tiny experiment from end to end, its refusals, and the rate model and
# the simulation. It boots three VMs.
# shellcheck disable=SC2119,SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"

lab=$root/lab/ared-lab
link=(link --rate 1mbit --rtt 40ms --buffer 50k --flows 4)

# shellcheck disable=SC2120
checks()
{
	"$lab" run checks --seeds 1 --vms 1 --results "$tmp/results" --docs "$tmp/docs" "$@" 2>&1
}

# The experiment fails by itself if a figure is not the known one.
test_an_experiment_runs_once_and_is_reported()
{
	local output results

	output=$(checks) || fail "$output"
	check_match "the progress" "$output" '\[1/19, .* left\].*\[19/19, '
	check_match "the data" "$(<"$tmp/docs/data/checks.csv")" \
		'twice the rate,the lab,loss %,[45][0-9.,]*,50 ± 1,met,1,6\.12\.'
	check_match "the report" "$(<"$tmp/docs/results.md")" 'Checks of the lab.* recorded are the'
	check_eq "the plot's type" "$(head -c 4 "$tmp/docs/plots/checks.png" | tail -c 3)" PNG
	results=("$tmp"/results/*.json)
	check_eq "the stored format" "$(json_get "$(<"${results[0]}")" format)" 1
	check_match "the stored kernel" "$(json_get "$(<"${results[0]}")" kernel)" '^6\.12\.'

	cp -r "$tmp/docs" "$tmp/first"
	output=$(checks)
	[[ $output != *booting* ]] || fail "stored runs were run again: $output"
	diff -r -x plots "$tmp/first" "$tmp/docs"

	truncate -s 100 "${results[0]}"
	check_refused '1 of 19 runs are not in' checks --stored
}

test_an_interrupt_does_not_pass_for_the_tracers_cost()
{
	local report

	# shellcheck disable=SC1090
	source <(sed -n '/^timing_report()/,/^}/p' "$root/lab/run/guest.sh")
	printf ' 0)   %s us    |  %s();\n' 7.950 read_null 0.725 read_null 0.725 read_null \
		0.800 ared_enqueue 0.900 ared_enqueue >"$tmp/trace"
	report=$(TRACING=$tmp timing_report)
	check_match "the tracer's cost" "$report" '"read_null":\[3,1,725\]'
	check_match "a function's" "$report" '"ared_enqueue":\[2,2,1700\]'
}

test_impossible_links_are_refused()
{
	check_refused "'fast' is not a number with a unit" "$lab" "${link[@]}" --rate fast
	check_refused '10gbit is not from 8kbit to 200mbit' "$lab" "${link[@]}" --rate 10gbit
	check_refused 'fewer than 4 packets' "$lab" "${link[@]}" --buffer 2k
	check_refused "over 10 minutes' work" "$lab" "${link[@]}" --rate 100mbit --time 1000
	check_refused 'too short to measure' "$lab" "${link[@]}" --time 0.2
	check_refused 'not QUEUE\+SENDER' "$lab" "${link[@]}" fq_codel
	check_refused 'dctcp cannot run without ECN' "$lab" "${link[@]}" --no-ecn red+dctcp
	check_refused 'has the module tcp_cubik' "$lab" "${link[@]}" red+cubik
	check_refused 'in an existing folder' "$lab" "${link[@]}" --plot "$tmp/none/link.png"
}

test_impossible_traffic_is_refused()
{
	check_refused "'bbr' is not SENDER:N" "$lab" "${link[@]}" --mix bbr
	check_refused "'0' is not a whole number" "$lab" "${link[@]}" --mix bbr:0
	check_refused 'has the module tcp_brr' "$lab" "${link[@]}" --mix brr:1
	check_refused 'dctcp cannot run without ECN' "$lab" "${link[@]}" --mix dctcp:2 --no-ecn-share 50
	check_refused '101 is not from 0 to 100' "$lab" "${link[@]}" --no-ecn-share 101
	check_refused '5 % of 4 flows is no flow' "$lab" "${link[@]}" --no-ecn-share 5
	check_refused 'not allowed with' "$lab" "${link[@]}" --no-ecn --no-ecn-share 50
	check_refused "'' is not a number" "$lab" "${link[@]}" --rtt 10ms,
	check_refused '2 round trips need at least 2' "$lab" "${link[@]}" --rtt 1ms,9ms --flows 1
	check_refused '6,000 flows in all' "$lab" "${link[@]}" --flows 3000 --both-ways
	check_refused "300 senders' namespaces" "$lab" "${link[@]}" --flows 300 --hosts 60 \
		--rtt 1ms,2ms,3ms,4ms,5ms
	check_refused "over 10 minutes' work" "$lab" "${link[@]}" --flood 200mbit
	check_refused 'invalid choice' "$lab" "${link[@]}" --workload video
}

# One boot serves both its parts.
test_the_survey_draws_runs_and_resumes()
{
	local survey=("$lab" survey --seed 1 --vms 1 --results "$tmp/survey" path-4 router-1)
	local output again

	output=$("${survey[@]}" --plot "$tmp/survey.png" 2>"$tmp/log") || (($? == 1)) ||
		fail "$(<"$tmp/log")"
	check_match "the progress" "$(<"$tmp/log")" \
		'1/6.* subtcp.*2/6.* cubic.*3/6.* cubic.*4/6.* ared.*5/6.* rwnd.*6/6.* cake .* flows'
	check_match "subtcp's report" "$output" '\| median +\| [0-9].*ared-lab survey --seed 1 path-4'
	check_match "ared's" "$output" \
		'Goodput, Mbit/s \(1\) +\| [0-9].*wait, ms \(1\) +\| [0-9].*survey --seed 1 router-1'
	check_eq "the plot's type" "$(head -c 4 "$tmp/survey.png" | tail -c 3)" PNG
	again=$("${survey[@]}" --stored) || (($? == 1))
	check_eq "the report from the stored runs" "$again" "$output"
	check_refused '6 of 6 runs are not in' "${survey[@]}" --stored --seed 2
	check_refused "'path-0' is not one of path, server, crowd" "$lab" survey path-0
	check_refused 'is for the whole survey' "$lab" survey --short --write
	check_refused 'or for a whole part' "$lab" survey home --write
	check_refused "is for subtcp's part" "$lab" survey home --plot "$tmp/survey.png"
}

# every_kind COMMAND...: with the options of a link that has every kind of traffic.
every_kind()
{
	"$@" "${link[@]:1}" --rtt 10ms,50ms --time 3 --mix reno:1 --no-ecn-share 50 --both-ways \
		--host-fq --flood 100kbit --probe --hosts 2 --workload web --seeds 1 --vms 1 \
		--results "$scratch/runs" --plot "$tmp/link.png" bfifo+cubic
}

# reports NAME: prints those of that list of runs, as a JSON array. The first call
# runs every list, in one boot.
reports()
{
	PYTHONPATH=$root/lab every_kind /usr/bin/python3 -B - "$1" <<-END
		import argparse, json, sys
		from dataclasses import replace
		from commands import link
		from describe.homes import AF41, CALL, GAME, downloads
		from describe.scenario import MBIT, Change, Client, Flows, Home, Link, Scenario
		from run.session import Session
		link.add_options(parser := argparse.ArgumentParser())
		args = parser.parse_args(sys.argv[2:])
		lists = {"link": [link.make_scenario(link.make_case(args), args.pairs[0], args)]}
		$(for name in household marks clients; do
			"runs_of_$name"
			echo "lists['$name'] = runs"
		done)
		measured = Session(args).measure(run for runs in lists.values() for run in runs)
		print(json.dumps([measured[run].first for run in lists[sys.argv[1]]]))
	END
}

# check_figure WHAT PATH LOW HIGH: in $report.
check_figure()
{
	check_range "$1" "$(jq "$2" <<<"$report")" "$3" "$4"
}

test_a_link_carries_every_kind_of_traffic_at_once()
{
	local report output

	report=$(reports link)
	check_figure "the flows, with the flood" '.[0].flows' 11 11
	check_figure "those with ECN" '.[0].ecn_flows' 4 4
	output=$(every_kind "$lab" link --stored 2>&1) || fail "$output"
	check_match "the columns" "$output" "Median ms.*Sender's share.*TCP's share.*Use back.*Ping ms"
}

runs_of_household()
{
	cat <<-END
		fifo = Link(MBIT, "pfifo", True)
		media = CALL, replace(GAME, reverse=True, lan=1)
		runs = [Scenario((fifo, fifo), media, 5, 1, home=Home(782_000, MBIT))]
		for word in "nat", "nonat":
		    cake = Link(2 * MBIT, f"cake bandwidth 2mbit besteffort dual-dsthost {word}", True)
		    flows = downloads(3), downloads(9, lan=1)
		    runs.append(Scenario((cake, fifo), flows, 8, 3, home=Home(3 * MBIT, MBIT)))
	END
}

# The call takes 1.564 Mbit/s on the wire.
test_a_household_has_its_line_and_its_nat()
{
	local report

	report=$(reports household)
	check_figure "the call's loss at half its rate" '.[0].groups[0].lost_pct' 48 52
	check_figure "its delay through a full modem" '.[0].groups[0].delay_ms' 170 210
	check_figure "the delay of the idle way up" '.[0].groups[1].delay_p99_ms' 10 10.5
	check_figure "its loss" '.[0].groups[1].lost_pct' 0 0
	check_figure "the share of 3 flows in 12, by host" '.[1].groups[0].share_pct' 43 55
	check_figure "and by the address that NAT gave" '.[2].groups[0].share_pct' 20 30
}

runs_of_marks()
{
	cat <<-END
		cake = Link(4 * MBIT, "cake bandwidth 4mbit diffserv4 flows", True)
		runs = [Scenario((cake,), (replace(CALL, dscp=dscp), Flows(4, "cubic", 20)), 5, 2)
		        for dscp in (None, AF41)]
		flood = Flows(1, "", 0, start=1, spread=0, kind="udp", size=1472, rate=4 * MBIT)
		runs += [Scenario((Link(2 * MBIT, "fq_codel"),),
		                  (Flows(1, "cubic", 20, spread=0), replace(flood, fresh=fresh)), 5, 2)
		         for fresh in (False, True)]
		prague = Flows(1, "", 20, spread=0, kind="prague", size=1472)
		runs += [Scenario((Link(10 * MBIT, queue),), (prague,), 5, 2)
		         for queue in ("fq_codel target 50ms ce_threshold 2ms", "bfifo limit 30000")]
	END
}

test_marks_new_flows_and_l4s_have_their_known_effects()
{
	local report

	report=$(reports marks)
	check_figure "an unmarked call's loss" '.[0].groups[0].lost_pct' 30 60
	check_figure "a marked one's" '.[1].groups[0].lost_pct' 0 0
	check_figure "TCP's share beside one flow" '.[2].tcp_share_pct' 45 55
	check_figure "and beside new ones" '.[3].tcp_share_pct' 0 10
	check_figure "Prague's wait under a step" '.[4].groups[0].delay_ms' 0.1 3
	check_figure "its link use" '.[4].link_pct' 88 100.5
	check_figure "its loss" '.[4].groups[0].lost_pct' 0 0
	check_figure "its loss with no marks" '.[5].groups[0].lost_pct' 0.01 2
}

runs_of_clients()
{
	cat <<-END
		path = dict(rtt_ms=20, rate=10**6, queue="bfifo limit 90000")
		clients = (Client(**path, loss_pct=3), Client(**path, ack_delay_ms=200),
		           Client(20, 10**6, "police 30000"),
		           Client(**path, changes=(Change(1, 250000, 20, 0),)), Client(20, batch_ms=100))
		flows = [Flows(1, "cubic", 0, client=i) for i in range(5)]
		flows[1] = Flows(1, "cubic", 0, kind="kept", size=1000, gap=2, client=1)
		flows[4] = Flows(1, "cubic", 0, kind="kept", size=1000, gap=0.3, client=4)
		runs = [Scenario((), tuple(flows), 30, 5, clients=clients)]
	END
}

# Each client has one trouble, whose effect is known.
test_a_client_has_the_path_that_it_asks_for()
{
	local report

	report=$(reports clients | jq '.[0].groups')
	check_range "what 3 % loss resends" "$(jq '.[0].retrans_pct' <<<"$report")" 2 4.5
	check_range "a lone segment's round trip" "$(jq '.[1].series.rtt_ms[-1]' <<<"$report")" 120 240
	check_range "the policed rate" "$(jq '.[2].goodput_bps' <<<"$report")" 700000 1000000
	check_range "the changed rate" "$(jq '.[3].goodput_bps' <<<"$report")" 200000 260000
	check_range "a request's time in batches" "$(jq '.[4].completion_ms' <<<"$report")" 30 130
}

test_unknown_names_are_refused()
{
	check_refused 'no experiment is called blue; there are: .*red' "$lab" run blue
	grep -qr sch_dualpi2 "$("$root/scripts/kernel" default)/modules" --include='modules.*' ||
		check_refused 'dualpi2 needs sch_dualpi2' "$lab" run dualpi2 --docs "$tmp"
	check_refused 'no row is called many-7; there are: .*many-100' "$lab" bench many-7
}

simulate()
{
	make -s -C "$root/lab/sim" && "$root/build/sim" "$@"
}

# 4 packets of 1000 bytes fill the path, and the queue holds 10 more.
test_the_simulation_keeps_to_what_is_known_of_a_link()
{
	local report

	report=$(simulate fifo=1 flows=0 cubic=1 rate=8e5 packet=1000 limit=1e4 ecn=0)
	check_range "link use" "$(json_get "$report" link_pct)" 99 100
	check_range "the queue, in ms" "$(json_get "$report" queue_ms)" 50 100
	check_range "loss" "$(json_get "$report" loss_pct)" 0.1 3
	check_refused 'not a number' simulate rate=fast
	check_refused 'warmup must be shorter' simulate time=1
}

test_subtcp_holds_its_own_against_cubic_for_minutes()
{
	local rivals seed report shares

	for rivals in 1 4; do
		shares=()
		for seed in {1..20}; do
			report=$(simulate fifo=1 ecn=0 flows=1 "cubic=$rivals" rate=4e6 packet=1514 \
				time=300 "seed=$seed")
			shares+=("$(calc "$(json_get "$report" share_pct) * ($rivals + 1)")")
		done
		check_range "the third least of its shares, in % of a fair one: ${shares[*]}" \
			"$(printf '%s\n' "${shares[@]}" | sort -n | sed -n 3p)" 40 130
		((rivals > 1)) || check_range "the median of the first seven" \
			"$(printf '%s\n' "${shares[@]:0:7}" | sort -n | sed -n 4p)" 50 130
	done
}

test_the_laws_remove_loss_in_the_simulation_too()
{
	local report

	report=$(simulate fifo=1 ecn=0 flows=0 cubic=100)
	check_range "cubic's loss" "$(json_get "$report" loss_pct)" 20 32
	report=$(simulate ecn=0 flows=100)
	check_range "ours" "$(json_get "$report" loss_pct)" 0 0.05
	check_range "our link use" "$(json_get "$report" link_pct)" 97 100
}

# With a mark every 1/p packets the window is a sawtooth, whose mean is known.
test_the_model_tends_to_the_sawtooth()
{
	local pair alpha beta output want

	for pair in '1 0.5' '0.2 0.875' '0.8 0.6'; do
		read -r alpha beta <<<"$pair"
		output=$("$lab" model --rtt 100ms -p 0.000001 --alpha "$alpha" --beta "$beta")
		want=$(calc "sqrt($alpha * (1 + $beta) / (2 * (1 - $beta) * 0.000001)) / 0.1")
		check_range "the rate over the sawtooth's at $pair" "$(calc "${output%% *} / $want")" \
			0.99 1.01
	done
}

run_tests "$@"
