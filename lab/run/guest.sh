#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: lab/run/guest.sh [MODULE|FILE.ko]...
#
# Runs in a guest: loads the modules, then runs the scripts in $ARED_OUT/todo.
# Several guests share that folder; each takes a script by moving it away.
# shellcheck disable=SC2317  # the scripts call these functions

TRACING=/sys/kernel/tracing
GATEWAY=/tmp/gateway
SERVICE=/run/service
# Taint flags: bad page, oops, warning.
FAULTS=$((1 << 5 | 1 << 7 | 1 << 9))

# set_param MODULE NAME VALUE: until the run ends.
set_param()
{
	local file=/sys/module/$1/parameters/$2

	if [[ ! -f $file ]]; then
		echo "$1 has no parameter $2" >&2
		return 1
	fi
	printf 'echo %q >%q\n' "$(<"$file")" "$file" >>/tmp/undo
	echo "$3" 2>/dev/null >"$file" && return
	echo "$1 refuses $2=$3: $(dmesg -t | tail -n 1)" >&2
	return 1
}

# set_sysctls NAMESPACE KEY=VALUE...: keys under net.
set_sysctls()
{
	local namespace=$1

	shift
	nsenter "--net=/run/netns/$namespace" sysctl -qw "${@/#/net.}"
}

gateway_follow()
{
	ARED_CONFIG_DIR=$GATEWAY ARED_RUN_DIR=$GATEWAY/run ARED_STATE_DIR=$GATEWAY/state \
		exec nsenter --net=/run/netns/router "$SERVICE/ared-setup" follow wan \
		&>>"$GATEWAY/said"
}

# gateway_start SETTING...: runs the service on the router's wan, until gateway_stop.
gateway_start()
{
	local tries

	rm -rf "$GATEWAY"
	mkdir -p "$GATEWAY/state"
	printf '%s\n' "$@" >"$GATEWAY/wan.conf"
	gateway_follow &
	gateway=$!
	for ((tries = 0; tries < 1000; tries++)); do
		sleep 0.1
		[[ -d /proc/$gateway ]] || break
		[[ $(tc -n router qdisc show dev wan) == *'qdisc ared '* &&
			$(tc -n router qdisc show dev ifb-wan 2>&1) == *'qdisc ared '* ]] || continue
		# It may have more to do than the qdiscs show.
		sleep 0.5
		return
	done
	echo "ared-setup did not start: $(<"$GATEWAY/said")" >&2
	return 1
}

# gateway_restart SECONDS SIGNAL PAUSE: after so long, ends the service and starts it again.
gateway_restart()
{
	{
		sleep "$1"
		kill -s "$2" "$gateway"
		while [[ -d /proc/$gateway ]]; do
			sleep 0.01
		done
		sleep "$3"
		gateway_follow
	} &
	gateway=$!
}

# Prints what the service has said.
gateway_stop()
{
	if ! kill "$gateway" 2>/dev/null; then
		echo "ared-setup ended during the run: $(<"$GATEWAY/said")" >&2
		return 1
	fi
	wait "$gateway" || :
	cat "$GATEWAY/said"
}

# timing_start REGEX...: once tracing is on, records how long the calls of these functions take.
timing_start()
{
	local IFS='|'

	[[ -f $TRACING/trace ]] || mount -t tracefs tracefs "$TRACING"
	echo 0 >"$TRACING/tracing_on"
	echo 16384 >"$TRACING/buffer_size_kb"
	# The kernel takes seconds to look a name up, and no time for a line number.
	[[ -f /tmp/functions ]] || cat "$TRACING/available_filter_functions" >/tmp/functions
	grep -nE "^(read_null|irq_enter_rcu|$*)( |\$)" /tmp/functions | cut -d : -f 1 \
		>"$TRACING/set_ftrace_filter"
	echo function_graph >"$TRACING/current_tracer"
	echo 2 >"$TRACING/max_graph_depth"
	echo "echo nop >$TRACING/current_tracer" >>/tmp/undo
}

# Prints {"function": [calls, calls that no interrupt broke into, their nanoseconds], ...}.
# read_null does nothing, so its time is what the tracer adds to each call. Only its quickest
# call counts, since an interrupt that lands within the tracer itself leaves no mark.
timing_report()
{
	echo 1 >"$TRACING/tracing_on"
	for _ in {1..10}; do
		read -r </dev/null || :
	done
	echo 0 >"$TRACING/tracing_on"
	awk -F '|' '$2 ~ /\(\)/ {
		split($2, words, /[ (]+/)
		calls[words[2]]++
		if ($2 ~ /\(\);/ && match($1, /[0-9.]+ us/)) {
			took = 1000 * substr($1, RSTART, RLENGTH - 3)
			if (words[2] != "read_null") {
				whole[words[2]]++
				ns[words[2]] += took
			} else if (!whole["read_null"] || took < ns["read_null"]) {
				whole["read_null"] = 1
				ns["read_null"] = took
			}
		}
	} END {
		printf "{"
		for (name in whole)
			printf "%s\"%s\":[%d,%d,%.0f]", n++ ? "," : "", name, calls[name],
			       whole[name], ns[name]
		print "}"
	}' "$TRACING/trace"
}

run()
{
	local script status taint

	script=$(<"$ARED_OUT/taken/$1")
	: >/tmp/undo
	(set -e; eval "$script") >/tmp/report 2>/tmp/errors
	status=$?
	ip -all netns delete
	eval "$(</tmp/undo)"
	read -r taint </proc/sys/kernel/tainted
	if ((status || taint & FAULTS)); then
		echo "$(</tmp/errors)" >"$ARED_OUT/$1.errors"
		echo "@failed $1"
		exit 1
	fi
	cat /tmp/report >"$ARED_OUT/$1.report"
	echo "@done $1"
}

main()
{
	local module job

	# At fixed addresses, the emulator translates each program only once.
	echo 0 >/proc/sys/kernel/randomize_va_space
	# Both ends of thousands of flows share this kernel, whose default would squeeze them.
	echo 160000 170000 180000 >/proc/sys/net/ipv4/tcp_mem
	# All now, as a later build on the host must not change what this boot measures.
	for module; do
		if [[ $module == *.ko ]]; then
			insmod "$module"
		else
			modprobe -q "$module"
		fi
	done
	# In memory too, as virtual time leaps while a page is fetched from the host.
	if [[ -f $ARED_OUT/ared-setup ]]; then
		mkdir "$SERVICE"
		/run/busybox cp "$ARED_OUT/ared-setup" "$SERVICE"
	fi
	for job in "$ARED_OUT"/todo/*; do
		[[ -f $job ]] || continue
		/run/busybox mv "$job" "$ARED_OUT/taken" 2>/dev/null || continue
		run "${job##*/}"
	done
	exit 0
}

main "$@"
