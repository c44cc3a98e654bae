#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The tests themselves, on a machine whose admin has chosen parameters and sysctls.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"

# A parameter that the list lacked would keep the admin's value.
test_the_defaults_are_the_modules_own()
{
	local module

	[[ ${ARED_VM-} ]] || skip "an admin's machine may have settings of its own"
	for module in "${!DEFAULT_PARAMETERS[@]}"; do
		load_module "$module"
		check_eq "$module's" "$(cd "/sys/module/$module/parameters" && grep -H . -- * |
			tr : = | xargs)" "${DEFAULT_PARAMETERS[$module]}"
	done
}

settings()
{
	local sysctls=("${!DEFAULT_SYSCTLS[@]}")

	grep . /sys/module/tcp_*/parameters/* "${sysctls[@]/#//proc/sys/}"
}

# unmoved_by ALGORITHM 'PARAMETER=VALUE...' FILE CASE...
unmoved_by()
{
	local pair before output

	need_module sch_fq
	for pair in $2; do
		set_param "tcp_$1" "${pair%=*}" "${pair#*=}"
	done
	sysctl -qw "net.ipv4.tcp_congestion_control=$1" net.core.default_qdisc=fq \
		net.ipv4.tcp_{r,w}mem='4096 8192 16384'
	before=$(settings)
	output=$("$root/selftests/$3" "${@:4}" 2>&1) || fail "$output"
	check_eq "the settings afterwards" "$(settings)" "$before"
}

test_ecnab()
{
	unmoved_by ecnab 'alpha=0.5 beta=0.6' tcp_ecnab.sh \
		an_echo_leaves_beta_and_sets_the_slope_to_alpha parameters_set_the_law
}

test_lildh()
{
	unmoved_by lildh 'alpha=4 beta=8 eta=0 history=0' tcp_lildh.sh \
		the_rate_gains_alpha_an_epoch_and_is_paced_evenly history_makes_unusual_loss_cost_more
}

test_vegas_afr()
{
	unmoved_by vegas_afr 'alpha=20 beta=30 gamma=9 afr=0 vegas=0' tcp_vegas_afr.sh \
		slow_start_ends_by_delay_before_any_loss one_duplicate_ack_resends_an_overdue_segment
}

test_subtcp()
{
	unmoved_by subtcp 'increase=halving delay=0 scaled_increase=9' subtcp_yield.sh \
		delay_alone_keeps_a_queue_short
}

test_an_algorithm_that_the_admin_does_not_allow()
{
	local list=/proc/sys/net/ipv4/tcp_allowed_congestion_control output

	need_module tcp_ecnab
	set_default "$list" 'reno cubic'
	output=$("$root/selftests/tcp_common.sh" ecnab_is_selected_by_sysctl_route_and_socket 2>&1) ||
		fail "$output"
	check_eq "the list afterwards" "$(<"$list")" 'reno cubic'
}

needs_exact_time
run_tests "$@"
