# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Flows that never slow down, through the ared of backlog.sh. tools/frames/streams.c
# has the keys. Frames are 1000 bytes, so 8 Mbit/s is one in each millisecond.

# shellcheck source=selftests/lib/backlog.sh
source "$root/selftests/lib/backlog.sh"

# alone OPTION...: ared as the root.
alone()
{
	backlog_device 1
	tc -n "$ns" qdisc add dev d0 root handle 10: ared "$@"
}

# streams SECONDS STREAM...: the lines of results go to ${results[@]}.
streams()
{
	in_ns "$ns" "$bin/frames" streams d0 "$@" >"$tmp/results"
	mapfile -t results <"$tmp/results"
}

# check_stream INDEX KEY LO [HI]
check_stream()
{
	[[ ${results[$1]} =~ \"$2\":([^,}]+) ]] || fail "no key $2 in: ${results[$1]}"
	check_range "$2 of stream $1${about:+ ($about)}" "${BASH_REMATCH[1]}" "$3" "${4-$3}"
}

# check_unharmed INDEX MS
check_unharmed()
{
	check_stream "$1" lost 0
	check_stream "$1" marked 0
	check_stream "$1" wait_ms 0 "$2"
}

# check_rates FRAMES-A-SECOND...: of each stream, to within 3 % and one frame.
check_rates()
{
	local rate i=0

	for rate; do
		check_stream $((i++)) per_second $((rate * 97 / 100 - 1)) $((rate * 103 / 100 + 1))
	done
}

# meanwhile SECONDS COMMAND...: gives tc these commands, each after so long, as job $!.
meanwhile()
{
	local command silence

	# Virtual time would leap while it is first read from the host.
	"$bin/frames" 2>/dev/null || :
	exec {silence}<> <(:)
	for command in "${@:2}"; do
		read -rt "$1" -u "$silence" || :
		echo "$command"
	done | tc -n "$ns" -s -j -batch - >"$tmp/meanwhile" &
}

# changing SECONDS ROUNDS OPTIONS...: the same, going round these changes.
changing()
{
	local round options=("${@:3}") commands=()

	for ((round = $2; round; round--)); do
		commands+=("${options[@]/#/qdisc change dev d0 handle 10: ared }")
	done
	meanwhile "$1" "${commands[@]}"
}

# show_after SECONDS STREAMS-ARGUMENT...: runs the streams, and puts in $shown what tc
# showed at that time.
show_after()
{
	meanwhile "$1" 'qdisc show dev d0 handle 10:'
	streams "${@:2}"
	wait $!
	# shellcheck disable=SC2034
	shown=$(<"$tmp/meanwhile")
}
