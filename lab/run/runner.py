# SPDX-License-Identifier: GPL-2.0
"""Runs scenarios in VMs, storing each result as it comes."""
import json
import os
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

from describe.scenario import LabError
from run import bursts, sources, topology
from run.store import Run, Store

# What setting a run up costs, in packets.
SETUP_PACKETS = 2000
# Without a local APIC a guest boots 12 s sooner, but its packets cost a quarter more.
SHORT_BOOT_PACKETS = 100_000


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def call(*command: str | Path) -> str:
    """The command has said why it failed."""
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True,
                          env={**os.environ, "MAKEFLAGS": ""})
    if done.returncode:
        raise LabError(f"{Path(command[0]).name} failed")
    return done.stdout.strip()


def kernel_folder(series: str) -> Path:
    call(sources.ROOT / "scripts/deps", "build", "vm")
    return Path(call(sources.ROOT / "scripts/kernel", series))


def build_fixtures(modules: list[str], series: str) -> list[str]:
    """Returns the modules, with a path in place of each name that is the lab's own."""
    kernel = kernel_folder(series)
    folder = sources.ROOT / "build/lab-fixtures" / kernel.name
    own = [name for name in modules if (sources.FIXTURES / f"{name}.c").exists()]
    if own:
        shutil.copytree(sources.FIXTURES, folder, dirs_exist_ok=True)
        # Two labs may run at once, and make does not expect company.
        call("flock", folder, "make", "-s", "-C", kernel / "build", f"M={folder}",
             "CONFIG_DEBUG_INFO_BTF_MODULES=", *(f"{name}.ko" for name in own))
    return [str(folder / f"{name}.ko") if name in own else name for name in modules]


def cost(run: Run) -> int:
    return run.scenario.packets() + SETUP_PACKETS


def duration(seconds: float) -> str:
    return f"{seconds / 60:.0f} min" if seconds >= 100 else f"{seconds:.0f} s"


class Progress:
    def __init__(self, runs: list[Run]) -> None:
        self.runs = len(runs)
        self.total = sum(map(cost, runs))
        self.done = self.spent = 0
        self.began = time.monotonic()

    def step(self, run: Run) -> None:
        self.done += 1
        self.spent += cost(run)
        left = (time.monotonic() - self.began) * (self.total - self.spent) / self.spent
        say(f"[{self.done}/{self.runs}, {duration(left)} left] "
            f"{run.scenario.describe()}, seed {run.seed}")


def read_report(run: Run, text: str) -> dict[str, Any]:
    """A run whose sockets used another algorithm than it asked for is no result."""
    lines = text.splitlines()
    if run.scenario.offers_bursts():
        return bursts.read_report(lines)
    report: dict[str, Any] = json.loads(lines[0])
    if run.scenario.timed:
        report["timing"] = json.loads(lines[1])
    if run.scenario.line:
        report["line"], report["said"] = json.loads(lines[1]), lines[2:]
    for flows, group in zip(run.scenario.flows, report["groups"]):
        if group["cc"] not in (flows.cc, "" if not group["segments"] else flows.cc):
            raise LabError(f"{run.scenario.describe()}: the sockets ran {group['cc']}, "
                           f"not {flows.cc}")
    return report


def vm_command(runs: list[Run], series: str, vms: int, out: Path) -> list[str]:
    modules = build_fixtures(
        sorted({name for run in runs for name in sources.modules_of(run.scenario)}), series)
    # As a batch job, QEMU's two threads interrupt each other less.
    command = ["chrt", "--batch", "0", str(sources.ROOT / "scripts/vm"), "--kernel", series,
               "--timeout", "0", "--out", str(out)]
    # Setting the timer is part of a shaper's cost, so that must always be the same timer.
    shapers = any(run.scenario.line or any(link.shapes for link in run.scenario.links)
                  for run in runs)
    if sum(map(cost, runs)) < SHORT_BOOT_PACKETS * vms and not shapers:
        command += ["--append", "nolapic pci=nomsi"]
    return command + ["--", "lab/run/guest.sh", "veth", "sch_htb", "sch_netem", *modules]


def forward(guest: subprocess.Popen[str], lines: queue.Queue[str | None]) -> None:
    for line in guest.stdout or ():
        lines.put(line.rstrip())
    lines.put(None)


def collect(guests: list[subprocess.Popen[str]], runs: list[Run], store: Store, out: Path) -> None:
    lines: queue.Queue[str | None] = queue.Queue()
    for guest in guests:
        threading.Thread(target=forward, args=(guest, lines), daemon=True).start()
    progress = Progress(runs)
    for _ in guests:
        while (line := lines.get()) is not None:
            word, _space, job = line.partition(" ")
            if word == "@done":
                run = runs[int(job)]
                store.save(run, read_report(run, (out / f"{job}.report").read_text()))
                progress.step(run)
            elif word == "@failed" and (errors := (out / f"{job}.errors").read_text().strip()):
                raise LabError(f"{runs[int(job)].scenario.describe()}:\n{errors}")
            elif word != "@failed":
                say(line)
    if any(guest.wait() for guest in guests) or progress.done < len(runs):
        raise LabError("a VM failed; the runs that finished are stored")


def execute(runs: list[Run], store: Store, vms: int) -> None:
    vms = min(vms, len(runs))
    say(f"{len(runs)} run{'s' * (len(runs) != 1)} of {sum(map(cost, runs)):,} packets in all; "
        f"booting {store.release} in {vms} VM{'s' * (vms != 1)}")
    with tempfile.TemporaryDirectory(prefix="ared-lab-") as name:
        out = Path(name)
        (out / "todo").mkdir()
        (out / "taken").mkdir()
        for job, run in enumerate(runs):
            (out / f"todo/{job:06}").write_text(topology.script(run.scenario, run.seed))
        if any("ared-setup" in sources.programs_of(run.scenario) for run in runs):
            (out / "ared-setup").write_bytes(sources.service())
            (out / "ared-setup").chmod(0o755)
        command = vm_command(runs, store.series, vms, out)
        guests = [subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                   text=True, errors="replace") for _ in range(vms)]
        try:
            collect(guests, runs, store, out)
        finally:
            for guest in guests:
                guest.terminate()
                guest.wait()
