#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The lab's data files, and the pages that are written from them. No VM boots.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"

lab=$root/lab/ared-lab

in_the_lab()
{
	PYTHONPATH=$root/lab /usr/bin/python3 -B - "$@"
}

copy_docs()
{
	docs=$tmp/docs
	cp -r "$root/docs" "$docs"
}

# store_reply COMMIT OURS PEER: made-up runs of real-idle-10k, whose replies took so many ms.
store_reply()
{
	in_the_lab "$@" --seeds 1 --results "$tmp/runs" <<-END
		import argparse, sys
		from commands.options import add_run_options
		from judge.scorecard import SECTIONS
		from run.session import Session
		from run.store import Run
		add_run_options(parser := argparse.ArgumentParser())
		store = Session(parser.parse_args(sys.argv[4:])).store
		store.commit = sys.argv[1]
		row, = (row for section in SECTIONS for row in section.rows if row.name == "real-idle-10k")
		for scenario, ms in zip(row.scenarios(), sys.argv[2:4]):
		    store.save(Run(scenario, 1), {"reply_max_ms": int(ms), "loss_pct": 0, "failed": 0})
	END
}

write_reply()
{
	"$lab" bench real-idle-10k --seeds 1 --stored --results "$tmp/runs" --write "$@"
}

test_the_pages_agree_with_the_data()
{
	copy_docs
	sed -i '/^<!-- written by the lab/,/^<!-- end of/{/^<!--/!d}' "$docs"/*.md
	"$lab" pages --docs "$docs"
	diff -r -x plots "$root/docs" "$docs" >&2 || fail "run lab/ared-lab pages"
	check_eq "the plots" "$(ls "$root/docs/plots")" \
		"$(grep -oh '](plots/[^)]*' "$docs"/*.md | cut -d/ -f2 | sort -u)"
}

# Else it would be left out of its page in silence.
test_what_the_pages_pick_exists()
{
	in_the_lab <<-END
		from judge.glance import GLANCES
		from show.scorecard_pages import ALL
		known = {(row.name, goal.name) for s in ALL for row in s.rows for goal in row.goals}
		picked = {(glance.row, glance.goal) for glance in GLANCES}
		for s in ALL:
		    picked |= {*s.shown, *((s.rows[0].name, measure) for measure in s.plotted)}
		assert picked <= known, picked - known
	END
}

test_writing_a_row_replaces_only_that_row()
{
	local csv=data/scorecard.csv status=0 output

	copy_docs
	sed -i '/^alone,/d' "$docs/$csv"
	echo 'gone,ours,Loss %,1,1,1,,,3,6.12,abcdef0' >>"$docs/$csv"
	store_reply 1234567 900 100
	output=$(write_reply --docs "$docs") || status=$?
	check_eq "the status of a miss" "$status" 1
	check_match "the terminal's table" "$output" '900 +\| 0 +\| 0 +\| MISSED: Reply ms'
	check_match "the record" "$(<"$docs/$csv")" \
		'real-idle-10k,ours,Reply ms,900,900,900,≤ 140,missed,1,6\.12[^,]*,1234567'
	diff <(grep -Ev '^(real-idle-10k|alone),' "$root/docs/$csv") \
		<(grep -v '^real-idle-10k,' "$docs/$csv") >&2
	check_match "the page" "$(<"$docs/scorecard.md")" \
		'1234567.*Not measured:[^|]*alone.*Every miss.*real-idle-10k. \| Reply ms \| ≤ 140 \| \*\*900'
	check_match "bench.md" "$(<"$docs/bench.md")" 'Missed:[^|]*real-idle-10k'
	check_eq "the table from the data" "$("$lab" bench real-idle-10k --recorded --docs "$docs")" \
		"$output"
	check_refused 'not recorded yet: alone' "$lab" bench alone --recorded --docs "$docs"
	check_refused 'neither --ours nor --param' write_reply --docs "$docs" --ours
}

# refuses_damage FILE SED-SCRIPT MESSAGE COMMAND...
refuses_damage()
{
	sed "$2" "$root/docs/data/$1" >"$docs/data/$1"
	cp -r "$docs" "$tmp/before"
	check_refused "$1$3" "${@:4}" --docs "$docs"
	diff -r "$tmp/before" "$docs" >&2
	rm -r "$tmp/before"
	cp "$root/docs/data/$1" "$docs/data"
}

test_damaged_data_is_refused_and_changes_nothing()
{
	local pages=("$lab" pages)

	copy_docs
	# So that any writing would show.
	: >"$docs/scorecard.md"
	refuses_damage scorecard.csv 1d ', line 1: the header is not row,side,' "${pages[@]}"
	refuses_damage scorecard.csv '3s/,[^,]*$//' ', line 3: 10 fields, not 11' write_reply
	refuses_damage scorecard.csv '2s/,[^,]*/,x/3' ", line 2: median is 'x', not a number" write_reply
	refuses_damage scorecard.csv 2p ', line 3: a second record for' "${pages[@]}"
	refuses_damage scorecard.csv 2d ": .* has no .* for 'ours'" "${pages[@]}"
	refuses_damage scorecard.csv '2s/^/\xff/' ' is not UTF-8' "${pages[@]}"
	refuses_damage red-claims.csv '2s/.*/a,b,Maybe,/' ", line 2: verdict is 'Maybe'" "${pages[@]}"
	refuses_damage dualpi2.csv 2d ": the data has no 'Loss %'" "${pages[@]}"
	refuses_damage survey-ared.csv '1!d' ', line 1: no record follows' "${pages[@]}"
	rm "$docs/data/atm.csv"
	check_refused 'cannot read .*atm.csv: No such file' "${pages[@]}" --docs "$docs"
}

# In a repository of its own, which has the lab, its docs and one changed file.
test_a_dirty_commit_writes_no_page()
{
	local repo=$tmp/repo

	need_cmd git
	mkdir "$repo"
	cp -r "$root"/{.gitignore,lab,docs,net,include} "$repo"
	printf '#!/bin/sh\nexec %q "$@"\n' "$root/scripts/kernel" | install -D /dev/stdin \
		"$repo/scripts/kernel"
	install /bin/true "$repo/scripts/deps"
	git -C "$repo" init -q
	git -C "$repo" add .
	git -C "$repo" -c user.name=lab -c user.email=lab@example.org commit -qm Start
	lab=$repo/lab/ared-lab

	store_reply 1234567-dirty 100 100
	check_refused '2 of 2 runs are not in .* from a clean commit' write_reply
	store_reply 1234567 100 100
	ARED_SETUP=/bin/true check_refused 'whose commit is unknown' write_reply
	echo >>"$repo/net/sched/aqm/law.h"
	check_refused 'dirty commit: net/sched/aqm/law.h has changed' write_reply
	check_refused 'dirty commit' "$lab" run checks --stored --results "$tmp/runs"
	check_refused 'dirty commit' "$lab" survey --write --stored --results "$tmp/runs"
	check_eq "what changed in docs" "$(git -C "$repo" status --porcelain docs)" ''

	git -C "$repo" checkout -q net
	write_reply >/dev/null
	# Its own writing does not make the commit dirty.
	write_reply >/dev/null
	check_match "the data" "$(<"$repo/docs/data/scorecard.csv")" '≤ 140,met,1,[^,]*,1234567'
}

run_tests "$@"
