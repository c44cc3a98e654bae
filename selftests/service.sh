#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# ared-setup, which is all of ared@.service but systemd; package/guest.sh has that.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"

test_shapes_both_ways_and_leaves_nothing()
{
	local before

	a_line
	configure 'upload = 2 Mbit/s' 'download = 5 Mbit/s'
	before=$(everything)
	setup start
	goes up 1.75 2
	goes down 4.4 5
	setup stop
	check_eq "what is left" "$(everything)" "$before"
	setup stop
}

# The floods begin before the reload, so packets wait through it. Any that went round
# the qdisc, or into another, would be missing from its count.
test_reload_loses_nothing_and_never_stops_shaping()
{
	local patient='target 10s limit 2m noflows' flood='type=udp,rate=1250kbit,size=958' device json

	a_line
	configure 'upload = 1mbit' 'download = 1mbit' "options = $patient mpu 9 noecn"
	setup start
	configure 'upload = 2mbit' 'download = 2mbit' "options = $patient"
	"$bin/flowgen" --from "$snd" --to "$rcv" --time 4 \
		--at "1,ip netns exec $ns '$root/service/ared-setup' reload $dev" \
		"$flood" "$flood,from=$rcv,to=$snd,addr=10.0.1.1" >/dev/null
	wait_until 20 has_rates 'eth0=2Mbit ifb-eth0=2Mbit'
	wait_until 20 is_empty

	for device in eth0 ifb-eth0; do
		json=$(tc -n "$ns" -s -j qdisc show dev "$device" root)
		check_range "the packets through $device" "$(json_get "$json" packets)" 640 670
		check_eq "its drops" "$(json_get "$json" drops)" 0
		check_eq "options that were taken out" "$(json_get "$json" mpu) $(json_get "$json" ecn)" '0 true'
	done
}

is_empty()
{
	[[ ! $(tc -n "$ns" -s qdisc show) =~ backlog\ [1-9] ]]
}

test_reload_adds_and_removes_a_direction()
{
	a_device br-lan
	configure 'upload = 1mbit'
	check_refused 'not started' setup reload
	setup start 'br\x2dlan'
	check_eq "the rates" "$(rates)" br-lan=1Mbit
	configure 'upload = off' 'download = 3mbit'
	setup reload
	check_eq "the rates" "$(rates)" ifb-br-lan=3Mbit
	configure 'upload = unlimited'
	setup reload
	check_eq "the rates" "$(rates)" br-lan=
	[[ ! $(everything) =~ ifb|clsact ]] || fail "the download is still there: $(everything)"
}

# words DEV: its isolation, nat and ingress.
words()
{
	local json key

	json=$(tc -n "$ns" -j qdisc show dev "$1" root)
	for key in isolation nat ingress; do
		json_get "$json" "$key"
	done | xargs
}

# LINE | the upload's words | the download's
SHARES=(
	'|dual-srchost true false|dual-dsthost true true'
	'share = flows|flows false false|flows false true'
	'Share: "Per host"|dual-srchost true false|dual-dsthost true true'
	'options = noflows|flows false false|flows false true'
	'options = nonat egress|dual-srchost false false|dual-dsthost false false'
	$'share = hosts\noptions = max_p 0.02|dual-srchost true false|dual-dsthost true true'
	'upload_options = min 20000|flows false false|dual-dsthost true true'
	'download_options = flows|dual-srchost true false|flows true true'
	'options = triple-isolate|triple-isolate true false|triple-isolate true true'
	'SHARE Flow|flows false false|flows false true'
)

test_shares_by_host_unless_told_otherwise()
{
	local entry line up down

	a_device wan
	for entry in "${SHARES[@]}"; do
		IFS='|' read -rd '' line up down < <(printf '%s\0' "$entry")
		configure 'upload = 1mbit' 'download = 3mbit' "$line"
		check_eq "the answer to '$line'" "$(setup start 2>&1)" ''
		check_eq "the upload with '$line'" "$(words wan)" "$up"
		check_eq "the download with '$line'" "$(words ifb-wan)" "$down"
	done
}

test_follows_the_device()
{
	local both='enx0123456789ab=1Mbit ifb-enx' before follower

	a_device enx0123456789ab
	configure 'upload = 1mbit' 'download = 3mbit'
	ip -n "$ns" -batch - <<<"link del $dev"$'\n'"link add $dev type dummy"
	before=$(everything)
	ip -n "$ns" link del "$dev"
	check_refused "no device $dev" setup start
	spawn "$ns" "$root/service/ared-setup" follow "$dev" >"$tmp/log"
	follower=$!
	wait_until 20 grep -q waiting "$tmp/log"

	ip -n "$ns" link add "$dev" type dummy
	wait_until 20 tc_has "$dev" 'rate 1Mbit'
	check_match "the rates" "$(rates)" "^${both}[0-9a-f]{8}=3Mbit$"
	ip -n "$ns" link del "$dev"
	wait_until 20 has_rates ''

	# A reload counts while it is away, and a mistake does not.
	configure 'upload = 2mbit' 'download = 3mbit'
	setup reload
	configure 'upload = fast'
	ip -n "$ns" link add "$dev" type dummy
	wait_until 20 tc_has "$dev" 'rate 2Mbit'

	# Under another name it is another device, which must not be left cut off.
	ip -n "$ns" link set "$dev" name other
	wait_until 20 has_rates ''
	ip -n "$ns" link set other name "$dev"
	wait_until 20 tc_has "$dev" 'rate 2Mbit'

	stop_process "$follower"
	check_eq "what is left" "$(everything)" "$before"
}

test_leaves_what_others_have_set_up()
{
	local before

	a_device wan
	need_module sch_ingress cls_matchall
	configure 'download = 3mbit'
	tc -n "$ns" -batch - <<-END
		qdisc add dev wan root handle 1: pfifo
		qdisc add dev wan ingress
		filter add dev wan ingress pref 7 matchall classid 1:7
	END
	before=$(everything)
	setup start
	setup stop
	check_eq "what is left" "$(everything)" "$before"

	ip -n "$ns" link add ifb-wan type dummy
	before=$(everything)
	check_refused 'ifb-wan already' setup check
	check_refused 'ifb-wan already' setup start
	check_eq "what is left" "$(everything)" "$before"
	configure 'download = 3mbit' 'upload = 1mbit'
	check_refused 'ifb-wan already' setup start
	check_eq "the other direction" "$(rates)" wan=1Mbit
}

test_check_says_what_start_will_replace()
{
	local before

	a_device wan
	need_module sch_htb
	configure 'upload = 1.544 Mbit' 'download = auto' 'share = flows' 'upload_options = max_p 0.1'
	tc -n "$ns" qdisc add dev wan root handle 7: htb
	ip -n "$ns" link add link wan name ifb4wan type ared
	before=$(everything)
	check_eq "the summary" "$(setup check)" "$(
		cat <<-END
			upload: 1544Kbit, one queue, with max_p 0.1
			download: follows the line, from 64Kbit to 100Gbit, shared by flow
			probe: pings the line's first hops, only under load
			start will replace the root qdisc, htb 7:, and all below it; stop does not bring it back.
			start will delete ifb4wan, which has the download now.
		END
	)"
	check_eq "the set-up" "$(everything)" "$before"
	defer setup stop
	setup start
	check_eq "the lines of the summary then" "$(setup check | wc -l)" 3
}

test_a_child_that_was_grafted_by_hand_gives_way()
{
	a_device wan
	configure 'upload = 2mbit' 'share = flows'
	setup start
	tc -n "$ns" qdisc add dev wan parent a4ed:1 pfifo
	configure 'upload = 1mbit'
	setup reload
	check_eq "the qdiscs" "$(tc -n "$ns" qdisc show dev wan | wc -l) $(rates)" '1 wan=1Mbit'
}

test_needs_no_other_program()
{
	a_line
	configure 'upload = 2 Mbit' 'download = 5 Mbit'
	in_ns "$ns" env PATH=/none TC_LIB_DIR=/none "$root/service/ared-setup" start "$dev"
	check_eq "the rates" "$(rates)" 'eth0=2Mbit ifb-eth0=5Mbit'
}

test_a_stop_under_the_old_name_leaves_what_the_new_has_started()
{
	a_device old
	configure 'upload = 1mbit' 'download = 3mbit'
	setup start
	ip -n "$ns" -batch - <<<$'link set old down\nlink set old name new up'
	dev=new
	configure 'upload = 2mbit' 'download = 4mbit'
	setup start
	setup stop old
	check_eq "the rates" "$(rates)" 'ifb-new=4Mbit new=2Mbit'
	ip -n "$ns" -batch - <<<$'link set new down\nlink set new name newer'
	setup stop new
	check_eq "the rates after a stop under the name before" "$(rates)" ''
}

# FILE, as printf takes it; each means 9.5 Mbit/s up with an overhead of 34, and no more.
AS_TYPED=(
	'\xef\xbb\xbfupload=9500kbit\r\n\r\noptions=overhead 34\r\n'
	'# DSL\rUPLOAD_RATE="9.5 Mbit/s"\rexport OPTIONS=\x27overhead 34\x27'
	'  Upload:\t9,5 Mb/s  # measured\nUpload options: overhead\xc2\xa034 ;\n; PPPoE\ndownload = off\n'
	'upload 9 500 Kbit;\nupload-options = \xe2\x80\x9coverhead 34\xe2\x80\x9d\ndownload = 0\n'
	'options = overhead 8\nupload_options = overhead 34\nupload = 9.5M\n'
)

test_the_file_works_as_people_type_it()
{
	local want text

	a_device wan
	configure 'upload = 9500kbit' 'options = overhead 34'
	want=$(setup check)
	check_match "the plain file" "$want" \
		$'^upload: 9500Kbit, shared by host, with overhead 34\ndownload: left alone$'
	iconv -t UTF-16 "$tmp/wan.conf" >"$tmp/wide"
	mv "$tmp/wide" "$tmp/wan.conf"
	check_eq "UTF-16" "$(setup check)" "$want"
	for text in "${AS_TYPED[@]}"; do
		printf %b "$text" >"$tmp/wan.conf"
		check_eq "$text" "$(setup check)" "$want"
	done
}

# The value | its bounds
BOUNDS=(
	'auto|64Kbit to 100Gbit'
	'auto 2 Mbit to 50 Mbit|2Mbit to 50Mbit'
	'auto from 2 Mbit|2Mbit to 100Gbit'
	'auto up to 50 Mbit|64Kbit to 50Mbit'
	'"Auto  from 1,5M UP TO 9 500 kbit/s"|1500Kbit to 9500Kbit'
	'auto up to 32kbit|8Kbit to 32Kbit'
)

test_auto_takes_bounds_and_a_probe()
{
	local entry

	a_device wan
	for entry in "${BOUNDS[@]}"; do
		configure "download = ${entry%|*}" 'probe = 2001:db8::1'
		check_match "$entry" "$(setup check)" "from ${entry#*|},.*pings 2001:db8::1,"
	done
	for entry in "Auto|pings the line's first hops" 'off|off, so nothing is sent' \
		'192.0.2.1,192.0.2.2 2001:db8::1, 192.0.2.3|pings 192.0.2.1,.* 192.0.2.3,'; do
		configure 'download = auto' "probe = ${entry%|*}"
		check_match "$entry" "$(setup check)" "probe: ${entry#*|}"
	done
	for entry in auto off; do
		configure 'download = 1mbit' "probe = $entry"
		check_match "$entry, with a fixed rate" "$(setup check)" 'shared by host$'
	done
}

test_measure_needs_no_file_and_changes_nothing()
{
	local before

	a_device wan
	configure 'probe = nowhere'
	before=$(everything)
	check_refused 'wan.conf, line 1: probe' setup measure
	check_refused 'no device lan' setup measure lan
	configure 'probe = 192.0.2.1'
	check_refused 'line was not full' setup measure
	rm "$tmp/wan.conf"
	check_refused 'line was not full' setup measure
	check_eq "the set-up" "$(everything)" "$before"
}

test_stops_what_release_1_1_0_has_started()
{
	local before ifb

	a_device enx0123456789ab
	need_module ifb sch_ingress cls_matchall act_mirred
	configure 'upload = 1mbit' 'download = 3mbit'
	tc -n "$ns" qdisc add dev "$dev" clsact
	before=$(everything)
	printf -v ifb ifb-enx%08x "$(cksum <<<"$dev" | cut -d' ' -f1)"
	ip -n "$ns" link add "$ifb" up type ifb
	ip -n "$ns" link set "$ifb" alias "ared download of $dev"
	tc -n "$ns" -batch - <<-END
		qdisc add dev $dev root handle a4ed: ared rate 1mbit
		qdisc add dev $ifb root handle a4ed: ared rate 3mbit
		filter add dev $dev ingress pref 65000 matchall action mirred egress redirect dev $ifb
	END
	mkdir -p "$ARED_RUN_DIR/$dev"
	in_ns "$ns" cat "/sys/class/net/$dev/ifindex" >"$ARED_RUN_DIR/$dev/index"
	cp "$tmp/$dev.conf" "$ARED_RUN_DIR/$dev/conf"
	: >"$ARED_RUN_DIR/$dev/hook"
	setup stop
	check_eq "what is left" "$(everything)" "$before"
}

# The third line of a file | the message
# shellcheck disable=SC2016
MISTAKES=(
	'download = 9500|needs a unit'
	'download = 9,500 kbit|fraction or thousands: write 9500kbit, or 9.5000kbit'
	'download = 10 Mbps|bits or bytes: .* 10mbit'
	'download = 10 MB/s|bits or bytes'
	'download =|has no value'
	'download = fast|is not a rate'
	'download = atuo|is not a rate.* nor auto'
	'download = 1kbit|download "1kbit" is out of range'
	'download = 0 Mbit|out of range'
	'download = 1.000 Mbit|fraction or thousands: write 1000mbit, or 1.0000mbit'
	'download = 2.500 Mbit/s|fraction or thousands'
	'download = 5mbit; share = flows|text after ";"'
	'options = overhead 8 ; atm|text after ";"'
	'download = unlimited|needs a rate'
	'dowload = 5mbit|no setting "dowload"'
	'Upload = 5mbit|already set in line 2'
	'[wan]|expected NAME = VALUE'
	'options = rate 5mbit|belongs in upload or download'
	'options = unlimited|belongs in upload or download'
	'share = users|share "users" is neither hosts nor flows'
	'share =|is neither hosts nor flows'
	'options = overhaed 34|did you mean "overhead"'
	'upload_options = noecn nodrop|nodrop needs ecn'
	'options = limit 1000|limit is in bytes'
	'options = $(touch ran) `touch ran` && touch ran|unknown option "\$\(touch"'
	'options = *|unknown option "\*"'
	'download = x[$(touch ran)]|is not a rate'
	'download = auto 50 Mbit|is none of auto, auto 2 Mbit to 50 Mbit'
	'download = auto 2 to 50 Mbit|bound "2" needs a unit'
	'download = auto up to 50 Mbps|bits or bytes'
	'download = auto from fast|bound "fast" is not a rate'
	'download = auto from 1kbit|bound "1kbit" is out of range'
	'download = auto 50 Mbit to 2 Mbit|wrong way round'
	'probe = 192.0.2.1|no use unless upload or download is auto'
	'probe = example.org|not an IPv4 or IPv6 address'
	'probe = of|nor auto or off'
	'probe = 127.0.0.1|cannot be a host beyond the line'
	'probe = ff02::1|cannot be a host beyond the line'
	'probe =|has no value'
	'probe = ,|has no value'
	'probe = auto, 192.0.2.1|"auto" must stand alone'
	'probe = 192.0.2.1 127.0.0.1|"127.0.0.1" cannot be a host'
	'probe = 2001:db8::1 2001:DB8:0::1|twice'
	'probe = 192.0.2.1 192.0.2.2 192.0.2.3 192.0.2.4 192.0.2.5|at most 4 addresses'
)

test_a_mistake_names_its_line_and_changes_nothing()
{
	local before entry

	a_device wan
	configure 'upload = 1mbit' 'download = 3mbit'
	setup start
	before=$(everything)
	cd "$tmp"
	for entry in "${MISTAKES[@]}"; do
		configure '# The rates' 'upload = 2mbit' "${entry%|*}"
		check_refused "wan.conf, line 3: .*${entry##*|}" setup reload
	done
	configure '# upload = 2mbit'
	check_refused 'sets no rate' setup reload
	rm "$tmp/wan.conf"
	check_refused 'cannot read .*/wan.conf: No such file' setup reload
	mkfifo "$tmp/wan.conf"
	check_refused 'wan.conf: It is not a regular file' setup reload
	rm "$tmp/wan.conf"
	mkdir "$tmp/wan.conf"
	check_refused 'wan.conf: It is a folder' setup reload
	check_refused 'cannot be the name of a device' setup start ../wan
	check_refused 'run ared-check DEV' setup status
	check_eq "the set-up" "$(everything)" "$before"
	[[ ! -e ran ]] || fail "the file was run"
}

needs_exact_time
run_tests "$@"
