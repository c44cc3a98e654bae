#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Short seeded runs of the fuzzers in selftests/fuzz/. ARED_SEED varies them, and
# ARED_LONG makes them thirty times as long.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

# fuzz TARGET INPUT...: starts from those inputs, which are formats for printf.
fuzz()
{
	local input n=0

	need_cmd "${CLANG:-clang}"
	MAKEFLAGS='' make -s -C "$root/selftests/fuzz" "../bin/fuzz/$1"
	mkdir "$tmp/corpus"
	for input in "${@:2}"; do
		printf %b "$input" >"$tmp/corpus/$n"
		((++n))
	done
	"$bin/fuzz/$1" -seed="${ARED_SEED:-1}" -runs="$(effort 30000 900000)" -max_len=600 \
		-close_fd_mask=2 -artifact_prefix="$tmp/" "$tmp/corpus" 2>"$tmp/log" ||
		fail "$(tail -n 40 "$tmp/log")"
}

test_parser()
{
	fuzz parser 'limit 1m min 30k max 90kb avpkt 1500 burst 55 ecn adaptive' \
		'target 5ms bandwidth 1.5mbit adapt feng alpha 3 beta 2.5 max_p 2%' \
		'wq 1e-3 probability 0.02 noecn nogentle harddrop nodrop nonodrop' \
		'flows buckets 64 rate 8mbit overhead -4 mpu 64 atm' 'noflows norate ptm noatm' \
		'limit 3g avpkt 0x400 burst 010 max 0 probability 2x ewma 9 adaptative' \
		'min 0p max 15p limit 100p max 9k shared alpha auto auto adapt,beta' \
		'auto min,max,wq limit auto bandwidth 50% help' 'limti 10 kb min=5' \
		'diffserv4 nat dual-dsthost ingress wash ack-filter no-split-gso memlimit 4m' \
		'raw ether-vlan pppoe-ptm docsis conservative rtt 30ms lan fwmark 0xf0 unlimited' \
		'triple-isolate flows hosts diffserv egress memlimit 0 auto isolation,overhead'
}

test_printer()
{
	local type dump=''

	for type in 02 03 04 05 06 07 08 09 0a 0b 0c 0d 0e 10 11 12 13 14 16 17 18 19 1a 1b 1c \
		1d 1e 1f 20 21 22 27 28 29 2a 2c; do
		dump+="\\x08\\x00\\x$type\\x00\\x01\\x00\\x00\\x00"
	done
	fuzz printer "$dump" '\x0c\x00\x0f\x00\x48\xe8\x01\x00\x00\x00\x00\x00' \
		'\x08\x00\x02\x00\x00\x00\x10\x00\x08\x00\x07\x00\x00\x2d\x31\x01' \
		'\x08\x00\x02\x00\xc0\x00\x02\x01\x08\x00\x03\x00\x01\x00\x00\x00' \
		'\x08\x00\x29\x00\x00\x00\x00\x00' "$(printf '\\x01%.0s' {1..600})"
}

test_checker()
{
	fuzz checker "$(head -n 2 "$root/selftests/1.2.0/recording.csv")" 'w\xc3\xa4n\e[2J\xc2\x9b' \
		'\xed\xb0\x80\xf0\x9f\x98\x80\xe2\x80\xae\xff' \
		"$(printf 'fd00::%s yielding %s0 1 1\n' 1 2 3 9 5 6 7 8 9 3 2 1 4 4)"
}

test_decimal()
{
	fuzz decimal '0.875\n' .5 18446744073709551615 18446744073709.5516155 0.9999999995
}

test_settings()
{
	fuzz settings 'upload = 9500kbit\ndownload = 45 Mbit/s # cable\noptions = overhead 34\n' \
		'upload = auto 2 Mbit to 1,5 Gibit\ndownload = auto up to 9 500 k\nprobe = 192.0.2.1' \
		'Upload rate: "auto from 8kbit";\r\nprobe 2001:db8::1, 192.0.2.2 ; far\rshare = per-flow' \
		'upload=1m\nexempt = 192.168.1.0/24, 10.0.0.1 fd00::/8,::ffff:10.0.0.0/104 1.0.0.0/1' \
		'\xef\xbb\xbfexport UPLOAD=unlimited\ndownload_options\xc2\xa0\xe2\x80\x9cwash\x27' \
		'\xff\xfeu\0p\0l\0o\0a\0d\0=\0001\0m\0#\0\x3d\xd8\0\xde' 'upload = 9.500 kbps'
}

# See segments.c for the first eight bytes of each.
test_segments()
{
	local options='\x02\x04\x05\xb4\x03\x03\x07' ack='\0\x10\0\0\0\x80\x20\x07' data

	data='\x80\x18\0\0\x26\0\0\0'
	fuzz segments "\x07\x02\0\0\0\xff\0\0$options\x87\x12\0\0\0\xff\0\0$options$ack$data$ack" \
		"\x87\x02\0\0\0\xff\0\0$options\x07\x12\0\0\0\xff\x20\x07$options$data$ack$ack" \
		'\x0c\x10\0\0\0\0\0\0\x01\x01\x05\x0aAAAABBBB'
}

# See packets.c for the first five bytes of each.
test_packets()
{
	local ip='\x45\0\0\0\0\0\0\0\x40\x06\0\0' near='\x0a\0\0\x01' far='\x0a\0\0\x02'
	local stamps='\0\0\0\0\0\0\x01\x01\x08\x0a\0\0\0\x07\0\0\0\x07' out in

	out="\x34\x80\x05\x05\x40$ip$near${far}AABB\0\0\0\0\0\0\0\0\x80\x10$stamps"
	in="\x34\0\0\0\x40$ip$far${near}BBAA\0\0\0\0\0\0\x40\0\x80\x10$stamps"
	fuzz packets "$out$in$out$in$out$in$out$in$out$in" \
		"\x1c\x80\0\0\x10${ip/x06/x01}$near$far\x08\0\0\0\0\0\0\x01" \
		"\x40\x02\0\0\x10\0\x01\x88\x64\x11\0\0\x01\0\x40\0\x21${in#*x40}" \
		"\x50\x01\0\0\x10\x60\0\0\0\0\x28\x06\x40$(printf '\\x81%.0s' {1..72})"
}

run_tests "$@"
