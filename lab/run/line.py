# SPDX-License-Identifier: GPL-2.0
"""A line whose rate changes, behind a gateway that the real ared-setup runs.

    h0 ---- router ---- modem ==up==> isp --delay--> s0
    h1 ----'  wan   <==down==   <--delay--  '------> s1

The modem's two queues are sch_lab_modem.c. Each way has half the round trip, on the far side of
the modem. The router translates IPv4. linewatch pings s0 from h0, and samples the queues.
"""
import shlex

from describe.scenario import Flows, Line, Scenario, Server
from run import household
from run.clients import UNLIMITED
from run.network import Network

MODEM = "/sys/module/sch_lab_modem/parameters"
LIAR = "/sys/module/lab_liar/parameters/address"
WATCHED = "/tmp/linewatch"
HANDLES = {"up": 1, "down": 2}
WAN, BACKHAUL = "198.51.100", "100.64.0"
SERVER_SUBNETS = ("203.0.113", "192.0.2")
# Where lab_client.c looks for a host whose ACKs it is to delay.
DELAYING_SUBNET = "10.3.0"
PPM = 1000_000
ADD_IFB = "link add name ifb-wan up type ifb"
HOST_WORDS = {"wan": "nat dual-srchost", "ifb-wan": "nat dual-dsthost ingress"}
# So that GRO has something to merge, as behind a card that holds its interrupts back.
GRO_WAIT_NS = 2000_000


def modules(line: Line) -> list[str]:
    return [*household.MODULES, "sch_lab_modem",
            *["sch_ared"] * bool(line.settings or line.by_ifb),
            *["sch_cake"] * bool(line.cake), *["lab_liar"] * bool(line.liar),
            *["lab_client"] * any(server.ack_delay_ms for server in line.servers)]


def hosts_of(scenario: Scenario) -> list[int]:
    return sorted({0, *household.hosts_of(scenario)})


def subnet_of(line: Line, namespace: str) -> str:
    index = int(namespace[1:])
    if namespace[0] == "h":
        return f"192.168.{index}"
    return DELAYING_SUBNET if line.servers[index].ack_delay_ms else SERVER_SUBNETS[index]


def address(line: Line, subnet: str, end: int) -> str:
    return f"2001:db8:{subnet.replace('.', ':')}::{end}" if line.ipv6 else f"{subnet}.{end}"


def address_of(line: Line, namespace: str) -> str:
    return address(line, subnet_of(line, namespace), 2)


def join(net: Network, line: Line, subnet: str, near: tuple[str, str],
         far: tuple[str, str]) -> None:
    net.join(subnet, near, far)
    for (namespace, device), me, other in ((near, 1, 2), (far, 2, 1)) if line.ipv6 else ():
        net.ip[namespace] += [f"address add {address(line, subnet, me)}/96 dev {device} nodad",
                              f"neighbour add {address(line, subnet, other)} "
                              f"lladdr 02:00:00:00:00:0{other} dev {device}"]


def delay(verb: str, device: str, ms: float, jitter_ms: float = 0) -> str:
    # The jitter only ever adds, so that the base round trip stays the least.
    jitter = f" {jitter_ms / 2:g}ms rate {UNLIMITED}bit" if jitter_ms else ""
    return (f"qdisc {verb} dev {device} root handle 1: netem limit 1000000 "
            f"delay {ms + jitter_ms / 2:g}ms{jitter}")


def delays(verb: str, line: Line, rtt_ms: float) -> list[str]:
    """At the isp."""
    return [delay(verb, "inward", rtt_ms / 2, line.jitter_ms),
            *(delay(verb, f"s{i}", (rtt_ms + server.extra_ms) / 2, line.jitter_ms)
              for i, server in enumerate(line.servers))]


def congestion(server: Server, device: str) -> str:
    return (f"qdisc add dev {device} parent 1:1 tbf rate {server.rate}bit "
            f"burst {household.BURST_BYTES} limit {round(server.rate * server.buffer_ms / 8000)}")


def add_servers(net: Network, line: Line) -> None:
    net.tc["isp"] = delays("add", line, line.rtt_ms)
    for i, server in enumerate(line.servers):
        name, subnet = f"s{i}", subnet_of(line, f"s{i}")
        join(net, line, subnet, ("isp", name), (name, "eth0"))
        net.ip[name].append(f"route add default via {address(line, subnet, 1)}"
                            + " quickack 1" * bool(server.ack_delay_ms))
        net.ip["modem"].append(
            f"route add {address_of(line, name)} via {address(line, BACKHAUL, 2)}")
        if server.extra_ms or server.rate:
            net.tc[name] = [delay("add", "eth0", server.extra_ms / 2)]
        if server.rate:
            net.tc["isp"].append(congestion(server, name))
            net.tc[name].append(congestion(server, "eth0"))


def by_hand(shaper: str, rates: tuple[int, int]) -> list[str]:
    """For tc, as the service's defaults would shape, given ADD_IFB. The rate follows `shaper`."""
    return [*(f"qdisc add dev {device} root {shaper} {rate}bit {words}"
              for (device, words), rate in zip(HOST_WORDS.items(), rates)),
            "qdisc add dev wan ingress",
            "filter add dev wan ingress matchall action mirred egress redirect dev ifb-wan"]


def build_network(scenario: Scenario) -> Network:
    line, net = scenario.the_line(), Network(1500)
    join(net, line, WAN, ("router", "wan"), ("modem", "inward"))
    join(net, line, BACKHAUL, ("modem", "outward"), ("isp", "inward"))
    for name, subnet, end in ("router", WAN, 2), ("modem", WAN, 1), ("isp", BACKHAUL, 1):
        net.ip[name].append(f"route add default via {address(line, subnet, end)}")
    add_servers(net, line)
    for host in hosts_of(scenario):
        name, subnet = f"h{host}", subnet_of(line, f"h{host}")
        join(net, line, subnet, ("router", f"lan{host}"), (name, "eth0"))
        net.ip[name].append(f"route add default via {address(line, subnet, 1)}")
    for name in net.ip:
        if name[1:].isdigit() and not scenario.offloads:
            net.ip[name].append("link set eth0 gso_max_segs 1")
    net.tc["modem"] = [f"qdisc add dev {device} root handle {HANDLES[way]}: lab_modem"
                       for way, device in (("up", "outward"), ("down", "inward"))]
    if line.cake:
        net.ip["router"].append(ADD_IFB)
        net.tc["router"] = by_hand("cake bandwidth", line.cake)
    return net


def sysctls(scenario: Scenario) -> dict[str, list[str]]:
    """Keys under net."""
    line = scenario.the_line()
    forward = "ipv6.conf.all.forwarding=1" if line.ipv6 else "ipv4.ip_forward=1"
    values = household.sysctls(scenario)
    del values["server"]
    for name in "router", "modem", "isp":
        values[name] = list(dict.fromkeys([*values.get(name, ()), forward]))
    return {"h0": [], **values, **{f"s{i}": [] for i in range(len(line.servers))}}


def ends_of(line: Line, flows: Flows) -> dict[str, str]:
    """As flowgen's keys. A server that opens a flow reaches the host without translation."""
    host, server = f"h{flows.lan}", f"s{flows.server}"
    origin, receiver = (host, server) if flows.reverse else (server, host)
    hello = flows.kind in ("media", "prague") and not flows.reverse
    listener = origin if flows.served() or hello else receiver
    return {"from": origin, "to": receiver, "addr": address_of(line, listener),
            **({"hello": "1"} if hello else {})}


def schedule(line: Line, way: str) -> list[str]:
    """The modem's steps: milliseconds, the rate, and the loss."""
    begin, end = line.outage or (0, 0)
    times = sorted({0, begin, end, *(at for at, _ in line.steps(way))})
    return [f"{round(1000 * at)} {line.rate_at(way, at)} "
            f"{PPM if begin <= at < end else round(line.loss_pct * PPM / 100)}" for at in times]


def before_network(line: Line, seed: int) -> list[str]:
    """Shell commands, for the fixtures."""
    commands = []
    for way, n in HANDLES.items():
        commands += [f"echo {n} {line.police or line.buffer} {int(bool(line.police))} "
                     f"{2 * seed + n} >{MODEM}/way",
                     f"for step in {shlex.join(schedule(line, way))}; do "
                     f'echo "{n} $step" >{MODEM}/step; done']
    commands += [f"echo 0 {server.ack_delay_ms} 0 0 >/sys/module/lab_client/parameters/client"
                 for server in line.servers if server.ack_delay_ms]
    if line.liar:
        commands.append(f"echo 'echo 0.0.0.0 >{LIAR}' >>/tmp/undo")
    return commands


def before_traffic(scenario: Scenario) -> list[str]:
    """Shell commands, for the gateway."""
    commands = []
    if scenario.offloads:
        # veth leaves to GRO only what a peer without TSO sends.
        commands += ["ip netns exec modem ethtool -K inward tso off >/dev/null",
                     "ip netns exec router sh -c 'ethtool -K wan gro on && "
                     f"echo {GRO_WAIT_NS} >/sys/class/net/wan/gro_flush_timeout'"]
    if settings := scenario.the_line().settings:
        commands.append(shlex.join(["gateway_start", *settings]))
    return commands


def after_traffic(line: Line) -> list[str]:
    return [f"cat {WATCHED}", *["gateway_stop"] * bool(line.settings)]


def watch_command(scenario: Scenario, seed: int) -> str:
    line = scenario.the_line()
    words = ["selftests/bin/linewatch", "--time", f"{scenario.time:g}", "--seed", str(seed),
             "--ping", f"h0,s0,{address_of(line, 's0')}", "--start", f"{MODEM}/start",
             "--qdisc", "modem_up,modem,outward", "--qdisc", "modem_down,modem,inward"]
    if line.settings or line.cake:
        words += ["--qdisc", "gateway_up,router,wan", "--qdisc", "gateway_down,router,ifb-wan"]
    if line.rest:
        words += ["--rest", "{:g},{:g}".format(*line.rest)]
    return f"exec {shlex.join(words)} >{WATCHED}"


def events(scenario: Scenario, seed: int) -> list[tuple[float, str]]:
    """Shell commands, and when to run them."""
    line = scenario.the_line()
    commands = [(0.0, watch_command(scenario, seed))]
    if line.reroute:
        when, rtt_ms = line.reroute
        commands += [(when, f"tc -n isp {change}") for change in delays("change", line, rtt_ms)]
    if line.wifi:
        when, most_ms = line.wifi
        commands += [(when, f"tc -n {namespace} qdisc add dev {device} root netem limit 10000 "
                      f"slot 1ms {most_ms:g}ms")
                     for namespace, device in (("router", "lan1"), ("h1", "eth0"))]
    if line.liar:
        when, namespace = line.liar
        commands.append((when, f"echo {address_of(line, namespace)} >{LIAR}"))
    return commands
