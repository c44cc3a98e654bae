# SPDX-License-Identifier: GPL-2.0
"""Which of the project's code a run depends on, and a fingerprint of that code."""
import functools
import hashlib
import os
import re
import subprocess
import sys
from pathlib import Path

from describe.scenario import LabError, Scenario
from run import clients, household, line, queues

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "lab/run/fixtures"
HEADER_FOLDERS = [ROOT / name for name in ("include", "include/uapi", "net/sched", "net/ipv4")]
PRODUCT = ("net", "include", "service", "lib", "tc-plugin")
INCLUDE = re.compile(r'^#include [<"](.+)[>"]', re.M)
STRING_OR_BLANK = re.compile(r'("(?:\\.|[^"\\\n])*")|(?:/\*.*?\*/|//[^\n]*|\s)+', re.S)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def modules_of(scenario: Scenario) -> list[str]:
    """Ours and the kernel's alike."""
    names = {f"sch_{link.queue.split()[0].removesuffix('_mq')}" for link in scenario.links}
    if any(link.tx_queues > 1 for link in scenario.links):
        names |= set(queues.MODULES)
    names |= {f"sch_{kind}" for kind in scenario.host_queue.split()[:1]}
    for client in scenario.clients:
        kind = (client.queue or "bfifo").split()[0]
        names |= {"act_police", "cls_matchall"} if kind == "police" else {f"sch_{kind}"}
        names |= {"lab_client", *clients.NAT_MODULES * client.nat}
    if scenario.ack_delay_ms:
        names.add("lab_client")
    if scenario.home or scenario.bursts:
        names |= set(household.MODULES)
    if scenario.line:
        names |= set(line.modules(scenario))
    names |= {f"tcp_{flows.cc}" for flows in scenario.flows if flows.cc}
    names |= {param.split(".")[0] for param in scenario.params}
    return sorted(names)


def programs_of(scenario: Scenario) -> list[str]:
    if not scenario.line:
        return ["linecost" if scenario.bursts else "flowgen"]
    tools = ["linecost"] if scenario.line.bursts else ["flowgen", "linewatch"]
    return tools + ["ared-setup"] * bool(scenario.line.settings)


def own_files(part: str) -> list[Path]:
    """The sources of a program or of a module; none if the module is the kernel's."""
    patterns = {"sch_ared": ["net/sched/**/*.c"]}
    usual = [f"net/ipv4/{part}.c", f"net/ipv4/{part.removeprefix('tcp_')}/**/*.c",
             f"lab/run/fixtures/{part}.c", f"lab/run/{part}/**/*.c"]
    return [file for pattern in patterns.get(part, usual)
            for file in sorted(ROOT.glob(pattern)) if not file.name.endswith(".mod.c")]


def with_headers(files: list[Path]) -> list[Path]:
    found = list(files)
    for file in found:
        for name in INCLUDE.findall(file.read_text()):
            for folder in file.parent, *HEADER_FOLDERS:
                header = (folder / name).resolve()
                if header.is_file() and header not in found:
                    found.append(header)
    return found


@functools.cache
def service() -> bytes:
    """The program ared-setup. It is read once, so that a later build changes no run."""
    given = os.environ.get("ARED_SETUP")
    path = Path(given or ROOT / "service/ared-setup")
    if not given and subprocess.run(["make", "-s", "-C", path.parent], stdout=sys.stderr,
                                    env={**os.environ, "MAKEFLAGS": ""}).returncode:
        raise LabError("ared-setup does not build")
    try:
        return path.read_bytes()
    except OSError as error:
        raise LabError(f"cannot read the service {path}: {error.strerror}") from error


@functools.cache
def fingerprint(part: str) -> str | None:
    """Comments and layout do not count, except in the service."""
    if part == "ared-setup":
        return digest(service().hex())
    # These two take only statistics from our headers, and those are only ever appended.
    files = own_files(part) if part in ("flowgen", "linewatch") else with_headers(own_files(part))
    texts = [STRING_OR_BLANK.sub(lambda m: m[1] or " ", file.read_text()) for file in files]
    return digest("".join(texts)) if files else None


def git(*args: str) -> str:
    try:
        return subprocess.run(["git", "-C", str(ROOT), *args], capture_output=True, text=True,
                              check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return ""


def commit() -> str:
    """With "-dirty" if code that runs in a guest has been edited since."""
    dirty = git("status", "--porcelain", *PRODUCT, "lab/run/*/*")
    return (git("rev-parse", "--short", "HEAD") or "unknown") + ("-dirty" if dirty else "")


def missing_modules(scenario: Scenario, kernel: Path) -> list[str]:
    built_in = (kernel / "modules/modules.builtin").read_text()
    return [module for module in modules_of(scenario)
            if not (module in ("tcp_reno", "sch_bfifo", "sch_pfifo") or own_files(module)
                    or f"/{module}.ko" in built_in or any(kernel.glob(f"modules/**/{module}.ko")))]
