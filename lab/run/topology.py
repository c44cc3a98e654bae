# SPDX-License-Identifier: GPL-2.0
"""Turns a scenario into the shell script that a guest runs for it.

    s0 ---- r0 ==link 0==> r1 ==link 1==> r2
    s1 ----'       s2 ----'

Senders that share a path, RTT and settings share a namespace. The whole RTT is
a netem on their router's port, so it delays the ACKs. A flow's receiver lives
in the router after its last link. Reverse flows mirror this: their senders hang
on r1, and their receivers live in r0. Clients with paths of their own hang on the
last router; clients.py has those. household.py and line.py have other networks.
"""
import shlex
from dataclasses import dataclass

from describe.scenario import Flows, LabError, Scenario
from run import bursts, clients, household, line, queues
from run.network import Network, bottleneck, htb_class, quick_acks

# Seconds. The tracer must be off before the flows close, or it counts their resets too.
TRACER_LEAD = 0.005
MAX_HOSTS = 256  # each has one value of an address's byte
MAX_GROUPS = 320  # flowgen's
# A socket's hash crosses veth. If it changed at each timeout, as it does by default, a flow
# queue would see a new flow each time, as it would on no real router.
KEEP_HASH = "core.txrehash=0"


@dataclass(frozen=True)
class Host:
    router: int
    rtt_ms: float
    ecn: bool
    loss_pct: float
    reverse: bool
    serves: bool
    copy: int


def hosts_for(flows: Flows) -> list[Host]:
    if flows.client is not None:
        # One server for all clients, which decide on ECN and have the round trip.
        return [Host(0, 0, True, 0, False, False, i) for i in range(flows.hosts)]
    router = flows.last_link + 1 if flows.reverse else flows.first_link
    return [Host(router, flows.rtt_ms, flows.ecn, flows.loss_pct, flows.reverse, flows.served(), i)
            for i in range(flows.hosts)]


def hosts_of(scenario: Scenario) -> list[Host]:
    return list(dict.fromkeys(host for flows in scenario.flows for host in hosts_for(flows)))


def subnet_of(host: Host, index: int) -> str:
    return f"10.{2 if host.reverse else 1}.{index}"


def receiver_of(flows: Flows) -> tuple[str, str]:
    """Its namespace and its address."""
    if flows.client is not None:
        return clients.end_of(flows.client, flows.alias)
    if flows.reverse:
        return f"r{flows.first_link}", f"10.0.{flows.first_link}.1"
    return f"r{flows.last_link + 1}", f"10.0.{flows.last_link}.2"


def add_host(net: Network, scenario: Scenario, host: Host, index: int) -> None:
    router, sender, subnet = f"r{host.router}", f"s{index}", subnet_of(host, index)
    net.join(subnet, (router, sender), (sender, "eth0"))
    net.ip[sender].append(f"route add default via {subnet}.1")
    if not scenario.offloads:
        net.ip[sender].append("link set eth0 gso_max_segs 1")
    if host.rtt_ms:
        net.tc[router].append(
            f"qdisc add dev {sender} root netem delay {host.rtt_ms:g}ms limit 1000000")
    queues = [f"netem loss {host.loss_pct:g}%" if host.loss_pct else "", scenario.host_queue]
    for place, queue in zip(("root handle 1:", "parent 1:1"), filter(None, queues)):
        net.tc.setdefault(sender, []).append(f"qdisc add dev eth0 {place} {queue}")


def ask_for_ecn(net: Network, scenario: Scenario, flows: Flows) -> None:
    """Clients with and without ECN share a namespace, so it is a feature of the route."""
    gateway = f"10.0.{flows.last_link}.{2 if flows.reverse else 1}"
    for host in hosts_for(flows):
        subnet = subnet_of(host, hosts_of(scenario).index(host))
        net.ip[receiver_of(flows)[0]].append(
            f"route replace {subnet}.0/24 via {gateway} features ecn"
            + quick_acks(scenario.ack_delay_ms))


def check(scenario: Scenario) -> None:
    if scenario.both_ways() and len(scenario.links) > 1:
        raise LabError("traffic both ways takes a single link")
    for what, n, most in (("kinds of flow", len(scenario.flows), MAX_GROUPS),
                          ("senders' namespaces", len(hosts_of(scenario)), MAX_HOSTS),
                          ("clients", len(scenario.clients), MAX_HOSTS)):
        if n > most:
            raise LabError(f"that takes {n} {what}, and a run holds {most}")


def build_network(scenario: Scenario) -> Network:
    if scenario.line:
        return line.build_network(scenario)
    if scenario.home:
        return household.build_network(scenario, scenario.home)
    check(scenario)
    net = Network(max(1500, scenario.mss + 40))
    for i, link in enumerate(scenario.links):
        net.join(f"10.0.{i}", (f"r{i}", "out"), (f"r{i + 1}", "in"), link.tx_queues)
        net.ip[f"r{i}"].append(f"route add 10.0.0.0/16 via 10.0.{i}.2")
        net.ip[f"r{i + 1}"].append(f"route add default via 10.0.{i}.1"
                                   + quick_acks(scenario.ack_delay_ms))
        net.tc[f"r{i}"] = (queues.bottleneck if link.tx_queues > 1 else bottleneck)(link, "out")
    if scenario.both_ways():
        net.ip["r0"].append("route add 10.2.0.0/16 via 10.0.0.2")
        net.tc["r1"] = bottleneck(scenario.links[0], "in")
    if any(f.cc == "dctcp" for f in scenario.flows) and scenario.links[0].queue == "dualpi2":
        # dctcp sends ECT(0), which would put it in the classic queue.
        net.tc["r0"].append("filter add dev out parent 10: matchall classid 10:1")
    clients.add_all(net, scenario)
    for i, host in enumerate(hosts_of(scenario)):
        add_host(net, scenario, host, i)
    for flows in scenario.flows:
        if flows.served() and flows.ecn and flows.client is None:
            ask_for_ecn(net, scenario, flows)
    return net


def sysctls(scenario: Scenario) -> dict[str, list[str]]:
    """Keys under net."""
    given = [f"ipv4.{setting}" for setting in scenario.sysctls]
    if scenario.home or scenario.line:
        return {namespace: [KEEP_HASH, *own, *given] for namespace, own
                in (line.sysctls if scenario.line else household.sysctls)(scenario).items()}
    values = {f"r{i}": [KEEP_HASH, "ipv4.ip_forward=1"] for i in range(len(scenario.links) + 1)}
    for i, client in enumerate(scenario.clients):
        values[clients.end_of(i)[0]] = [KEEP_HASH, f"ipv4.tcp_ecn={int(client.ecn)}"]
    for asking in {receiver_of(flows)[0] for flows in scenario.flows if flows.served()}:
        values[asking] += given
    for i, host in enumerate(hosts_of(scenario)):
        # A server keeps the default: it accepts ECN, and cannot ask.
        values[f"s{i}"] = [KEEP_HASH, f"ipv4.tcp_ecn={2 if host.serves else int(host.ecn)}", *given]
    return values


def ends_of(scenario: Scenario, flows: Flows) -> dict[str, str]:
    """As flowgen's keys."""
    if scenario.line:
        return line.ends_of(scenario.line, flows)
    if scenario.home:
        return household.ends_of(flows)
    senders = {hosts_of(scenario).index(host): host for host in hosts_for(flows)}
    receiver, address = receiver_of(flows)
    if flows.served():
        address = "+".join(f"{subnet_of(host, i)}.2" for i, host in senders.items())
    origin = "+".join(f"s{i}" for i in senders)
    if flows.client is not None and flows.reverse:
        index, host = next(iter(senders.items()))
        origin, receiver, address = receiver, origin, f"{subnet_of(host, index)}.2"
    return {"from": origin, "to": receiver, "addr": address}


def group_argument(scenario: Scenario, flows: Flows) -> str:
    values = {
        "n": flows.n, "cc": flows.cc or None, "type": flows.kind, "name": flows.name or None,
        "mss": scenario.mss, "start": flows.start, "spread": flows.spread, "stop": flows.stop,
        "size": flows.size, "shape": flows.shape, "gap": flows.gap, "rate": flows.rate,
        "largest": flows.largest, "count": flows.count, "dscp": queues.dscp_of(flows),
        "fresh": int(flows.fresh) or None, **ends_of(scenario, flows),
    }
    return ",".join(f"{key}={value:.12g}" if isinstance(value, float) else f"{key}={value}"
                    for key, value in values.items() if value is not None)


def flowgen_command(scenario: Scenario, seed: int) -> list[str]:
    words = ["selftests/bin/flowgen", "--seed", str(seed), "--time", f"{scenario.time:g}",
             "--warmup", f"{scenario.warmup:g}", "--samples", str(scenario.samples),
             "--interval", f"{scenario.time / scenario.steps:g}"]
    if scenario.per_flow:
        words.append("--per-flow")
    for i, link in enumerate(scenario.links):
        place = household.QUEUES[i] if scenario.home else f"r{i},out"
        words += ["--queue", f"{place},10:,{link.rate}"]
    if scenario.both_ways():
        words += ["--queue", f"r1,in,10:,{scenario.links[0].rate}"]
    for when, rate in scenario.rate_changes:
        words += ["--at", f"{when:g},tc -n r0 {htb_class('change', rate)}"]
    events = line.events(scenario, seed) if scenario.line else clients.changes(scenario)
    for when, command in events:
        words += ["--at", f"{when:g},{command}"]
    if scenario.timed:
        for when, state in (scenario.warmup, 1), (scenario.time, 0):
            words += ["--at", f"{max(0, when - TRACER_LEAD):g},"
                      f"echo {state} >/sys/kernel/tracing/tracing_on"]
    return words + [group_argument(scenario, flows) for flows in scenario.flows]


def batch(command: str, lines: list[str]) -> str:
    return f"{command} -batch - <<<" + shlex.quote("\n".join(lines))


def set_up(net: Network) -> list[str]:
    return [batch("ip", [f"netns add {namespace}" for namespace in net.ip]),
            *(batch(f"ip -n {namespace}", commands) for namespace, commands in net.ip.items()),
            *(batch(f"tc -n {namespace}", commands) for namespace, commands in net.tc.items())]


def script(scenario: Scenario, seed: int) -> str:
    """It prints flowgen's report. The functions that it calls are in guest.sh."""
    if scenario.offers_bursts():
        return "\n".join([*set_up(bursts.build_network()), household.START_NAT,
                          *bursts.commands(scenario)]) + "\n"
    lines = [shlex.join(["set_param", *param.replace(".", "=", 1).split("=", 2)])
             for param in scenario.params]
    if scenario.line:
        lines += line.before_network(scenario, seed)
    lines += set_up(build_network(scenario))
    lines += queues.after_network(scenario)
    if scenario.home or scenario.line:
        lines.append(household.START_NAT)
    lines += [shlex.join(["set_sysctls", namespace, *values])
              for namespace, values in sysctls(scenario).items()]
    lines += clients.start_nat(scenario)
    lines += clients.fixture_settings(scenario, seed)
    if scenario.timed:
        lines.append(shlex.join(["timing_start", *scenario.timed]))
    if scenario.line:
        lines += line.before_traffic(scenario)
    lines.append(shlex.join(flowgen_command(scenario, seed)))
    if scenario.line:
        lines += line.after_traffic(scenario.line)
    if scenario.timed:
        lines.append("timing_report")
    return "\n".join(lines) + "\n"
