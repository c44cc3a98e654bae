# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154,SC2034
# For tests of the lab's line, which call its Python.

lab=$root/lab/ared-lab

# Runs the Python on standard input, with these arguments.
in_the_lab()
{
	PYTHONPATH=$root/lab /usr/bin/python3 -B - "$@" <<-END
		import argparse, json, math, sys
		from dataclasses import replace
		from pathlib import Path
		from commands.options import add_run_options
		from describe import capacity, days, lines
		from describe.days import AUTO, CAKE, NONE
		from describe.episodes import Episode
		from describe.scenario import MBIT, Detour, Flows, Hop, Restart
		from judge import line
		from judge.days import TOPICS, Lived
		from run import sources, topology
		from run.session import Session
		from run.store import Result, Run
		$(cat)
	END
}
