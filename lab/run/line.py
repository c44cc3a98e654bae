# SPDX-License-Identifier: GPL-2.0
"""A line whose rate changes, behind a gateway that the real ared-setup runs.

    h0 ---- router ---- modem ==up==> isp ---- core ----- s0
    h1 ----'  wan   |         <=down==              '---- s1
                  client

The line's two queues are sch_lab_modem.c, which has the line's own delay too. The rest of the round
trip is a netem at each server, as each timer costs the emulator much. The router translates IPv4.
linewatch pings s0 from h0, and samples the queues.
"""
import shlex

from describe.scenario import Flows, Hop, Line, Scenario
from run import household
from run.network import Network

MODEM = "/sys/module/sch_lab_modem/parameters"
WATCHED = "/tmp/linewatch"
HANDLES = {"up": 1, "down": 2}
QUEUES = {"up": ("modem", "outward"), "down": ("isp", "inward")}
WAN, ACCESS, BACKHAUL, TUNNEL = "198.51.100", "100.64.0", "100.64.1", "10.8.0"
# Each has the second address of its subnet, on its device "inward".
HOPS = {"modem": WAN, "isp": ACCESS, "core": BACKHAUL}
SERVER_SUBNETS = ("203.0.113", "192.0.2")
PPM = 1000_000
PACKET_BYTES, LEAST_PACKETS = 1514, 4  # of a buffer
ADD_IFB = "link add name ifb-wan up type ifb"
HOST_WORDS = {"wan": "nat dual-srchost", "ifb-wan": "nat dual-dsthost ingress"}
ATM_WORDS = "atm overhead 32"  # the modem's framing, for cake
CLIENT_RTT_MS = 1
CAP_BUFFER_MS = 200
# So that GRO has something to merge, as behind a card that holds its interrupts back.
GRO_WAIT_NS = 2000_000


def modules(scenario: Scenario) -> list[str]:
    line = scenario.the_line()
    return [*household.MODULES, "sch_lab_modem",
            *["sch_ared"] * bool(line.settings or line.by_ifb), *["sch_cake"] * bool(line.cake),
            *(f"sch_{kind}" for kind in line.aqm.split()[:1]),
            *["cls_u32", "act_gact", "act_police"] * any(hop != Hop() for hop in line.hops),
            *["vxlan", "lab_nohash"] * has_tunnel(scenario), *["macvlan"] * has_client(scenario)]


def has_tunnel(scenario: Scenario) -> bool:
    return any(flows.tunnel for flows in scenario.flows)


def has_client(scenario: Scenario) -> bool:
    return any(flows.near == "client" for flows in scenario.flows)


def hosts_of(scenario: Scenario) -> list[int]:
    return sorted({0, *household.hosts_of(scenario)})


def subnet_of(namespace: str) -> str:
    index = int(namespace[1:])
    return f"192.168.{index}" if namespace[0] == "h" else SERVER_SUBNETS[index]


def address(line: Line, subnet: str, end: int) -> str:
    return f"2001:db8:{subnet.replace('.', ':')}::{end}" if line.ipv6 else f"{subnet}.{end}"


def address_of(line: Line, namespace: str) -> str:
    return address(line, subnet_of(namespace), 2)


def neighbour(line: Line, subnet: str, end: int, device: str) -> str:
    return f"neighbour add {address(line, subnet, end)} lladdr 02:00:00:00:00:0{end} dev {device}"


def addressed(line: Line, subnet: str, me: int, other: int, device: str) -> list[str]:
    return [f"address add {address(line, subnet, me)}/{'96 nodad' if line.ipv6 else 24} "
            f"dev {device}", neighbour(line, subnet, other, device)]


def brought_up(device: str, me: int) -> list[str]:
    return [f"link set {device} address 02:00:00:00:00:0{me} addrgenmode none",
            f"link set {device} up"]


def join(net: Network, line: Line, subnet: str, near: tuple[str, str],
         far: tuple[str, str]) -> None:
    net.join(subnet, near, far)
    for (namespace, device), me, other in ((near, 1, 2), (far, 2, 1)) if line.ipv6 else ():
        net.ip[namespace] += addressed(line, subnet, me, other, device)


def far_delay(verb: str, line: Line, server: int, when: float) -> str:
    ms = (line.rtt_ms - sum(line.access_ms) + line.servers[server].extra_ms
          + line.detour_ms(when, far=True))
    return f"qdisc {verb} dev eth0 root handle 1: netem limit 1000000 delay {ms:g}ms"


def buffer_bytes(rate: float, ms: float) -> int:
    return max(LEAST_PACKETS * PACKET_BYTES, round(rate * ms / 8000))


def bottleneck(place: str, rate: int, buffer_ms: float) -> str:
    return (f"qdisc add dev {place} tbf rate {rate}bit burst {household.BURST_BYTES} "
            f"limit {buffer_bytes(rate, buffer_ms)}")


def add_servers(net: Network, line: Line) -> None:
    for i, server in enumerate(line.servers):
        name, subnet = f"s{i}", subnet_of(f"s{i}")
        join(net, line, subnet, ("core", name), (name, "eth0"))
        net.ip[name].append(f"route add default via {address(line, subnet, 1)}")
        for hop, onward in ("modem", ACCESS), ("isp", BACKHAUL):
            net.ip[hop].append(f"route add {address_of(line, name)} via {address(line, onward, 2)}")
        net.tc[name] = [far_delay("add", line, i, 0)]
        if server.rate:
            net.tc.setdefault("core", []).append(
                bottleneck(f"{name} root", server.rate, server.buffer_ms))
            net.tc[name].append(bottleneck("eth0 parent 1:1", server.rate, server.buffer_ms))


def add_client(net: Network, line: Line) -> None:
    """On the same cable as the router's wan."""
    net.ip["modem"].append("link add link inward name eth0 netns client type macvlan")
    net.ip["client"] = [*brought_up("eth0", 3), *addressed(line, WAN, 3, 1, "eth0")]
    net.ip["router"].append(neighbour(line, WAN, 3, "wan"))
    net.tc["client"] = [f"qdisc add dev eth0 root netem delay {CLIENT_RTT_MS}ms"]


def add_tunnel(net: Network, scenario: Scenario, host: str, server: str) -> None:
    """VXLAN on one pair of ports, which to the router is a VPN: one flow of UDP."""
    line = scenario.the_line()
    outside = address_of(line, host) if line.ipv6 else address(line, WAN, 1)
    for name, me, remote in (host, 1, address_of(line, server)), (server, 2, outside):
        net.ip[name] += [f"link add tunnel type vxlan id 1 remote {remote} dev eth0 nolearning "
                         "dstport 4789 srcport 4789 4790", *brought_up("tunnel", me),
                         *addressed(line, TUNNEL, me, 3 - me, "tunnel"),
                         *["link set tunnel gso_max_segs 1"] * (not scenario.offloads)]


def hinder_answers(net: Network, line: Line, name: str, hop: Hop) -> None:
    """Holds back the ICMP that is for a hop, or that expires there."""
    actions = []
    if hop.per_second is not None:
        actions.append(f"action police pkts_rate {hop.per_second} pkts_burst 2 "
                       "conform-exceed drop/pipe" if hop.per_second else "action drop")
    commands = net.tc.setdefault(name, [])
    if hop.late_ms:
        net.ip[name].append("link add name slow up type ifb")
        commands.append(f"qdisc add dev slow root netem delay {hop.late_ms / 2:g}ms "
                        f"{hop.late_ms / 2:g}ms")
        actions.append("action mirred egress redirect dev slow")
    protocol, header, icmp, ttl_at = ("ipv6", "ip6", 58, 7) if line.ipv6 else ("ip", "ip", 1, 8)
    commands.append("qdisc add dev inward ingress")
    commands += [f"filter add dev inward ingress protocol {protocol} u32 "
                 f"match {header} protocol {icmp} 0xff match {match} {' '.join(actions)}"
                 for match in (f"{header} dst {address(line, HOPS[name], 2)}",
                               f"u8 1 0xff at {ttl_at}")]


def modem_bytes(scenario: Scenario, way: str) -> int:
    line = scenario.the_line()
    if line.police or not line.buffer_ms:
        return line.police or line.buffer
    return buffer_bytes(line.bits(way, 0, scenario.time) / scenario.time, line.buffer_ms)


def add_line(net: Network, scenario: Scenario) -> None:
    line = scenario.the_line()
    join(net, line, WAN, ("router", "wan"), ("modem", "inward"))
    join(net, line, ACCESS, ("modem", "outward"), ("isp", "inward"))
    join(net, line, BACKHAUL, ("isp", "outward"), ("core", "inward"))
    net.ip["router"].append(f"route add default via {address(line, WAN, 2)}")
    net.ip["modem"].append(f"route add {address(line, BACKHAUL, 2)} via {address(line, ACCESS, 2)}")
    for way, (name, device) in QUEUES.items():
        net.tc[name] = [f"qdisc add dev {device} root handle {HANDLES[way]}: lab_modem"]
        if line.aqm:
            # Its limit is in packets, and not all are full.
            net.tc[name].append(f"qdisc add dev {device} parent {HANDLES[way]}:1 {line.aqm} "
                                f"limit {2 * modem_bytes(scenario, way) // PACKET_BYTES}")
    for (name, subnet), hop in zip(HOPS.items(), line.hops):
        net.ip[name].append(f"route add default via {address(line, subnet, 1)}")
        if hop != Hop():
            hinder_answers(net, line, name, hop)


def by_hand(shaper: str, rates: tuple[int, int]) -> list[str]:
    """For tc, as the service's defaults would shape, given ADD_IFB. The rate follows `shaper`."""
    return [*(f"qdisc add dev {device} root {shaper} {rate}bit {words}"
              for (device, words), rate in zip(HOST_WORDS.items(), rates)),
            "qdisc add dev wan ingress",
            "filter add dev wan ingress matchall action mirred egress redirect dev ifb-wan"]


def build_network(scenario: Scenario) -> Network:
    line, net = scenario.the_line(), Network(1500)
    add_line(net, scenario)
    add_servers(net, line)
    for host in hosts_of(scenario):
        name, subnet = f"h{host}", subnet_of(f"h{host}")
        join(net, line, subnet, ("router", f"lan{host}"), (name, "eth0"))
        net.ip[name].append(f"route add default via {address(line, subnet, 1)}")
    for name in net.ip:
        if name[1:].isdigit() and not scenario.offloads:
            net.ip[name].append("link set eth0 gso_max_segs 1")
    for host, server in {(f.lan, f.server) for f in scenario.flows if f.tunnel}:
        add_tunnel(net, scenario, f"h{host}", f"s{server}")
    if has_client(scenario):
        add_client(net, line)
    if line.cake:
        net.ip["router"].append(ADD_IFB)
        net.tc["router"] = by_hand(f"cake {ATM_WORDS * line.atm} bandwidth", line.cake)
    if line.cap:
        host, rate = line.cap
        net.tc.setdefault("router", []).append(bottleneck(f"lan{host} root", rate, CAP_BUFFER_MS))
    return net


def sysctls(scenario: Scenario) -> dict[str, list[str]]:
    """Keys under net."""
    line = scenario.the_line()
    forward = "ipv6.conf.all.forwarding=1" if line.ipv6 else "ipv4.ip_forward=1"
    silence = "ipv6.icmp.echo_ignore_all=1" if line.ipv6 else "ipv4.icmp_echo_ignore_all=1"
    values = household.sysctls(scenario)
    del values["server"]
    for name in "router", *HOPS:
        values[name] = list(dict.fromkeys([*values.get(name, ()), forward]))
    for host in hosts_of(scenario):
        values.setdefault(f"h{host}", []).extend(
            ["ipv4.tcp_timestamps=0"] * (host in line.no_timestamps))
    return values | {f"s{i}": [silence] * server.silent for i, server in enumerate(line.servers)}


def ends_of(line: Line, flows: Flows) -> dict[str, str]:
    """As flowgen's keys. A server that opens a flow reaches the host without translation."""
    host, server = f"h{flows.lan}", f"s{flows.server}"
    if flows.near == "client":
        return {"from": "router", "to": "client", "addr": address(line, WAN, 1)}
    if flows.near:
        return {"from": "modem", "to": host, "addr": address(line, WAN, 2)}
    origin, receiver = (host, server) if flows.reverse else (server, host)
    hello = flows.kind in ("media", "prague", "quic") and not flows.reverse
    listener = origin if flows.served() or hello else receiver
    inside = address(line, TUNNEL, 1 if listener == host else 2)
    return {"from": origin, "to": receiver,
            "addr": inside if flows.tunnel else address_of(line, listener),
            **({"hello": "1"} if hello else {})}


def detour_times(line: Line, far: bool) -> set[float]:
    return {when for d in line.detours if d.far == far for when in (d.begin, d.end)}


def schedule(line: Line, way: str) -> list[str]:
    """The modem's steps: milliseconds, the rate, the loss, and the delay."""
    def delay_ms(when: float) -> float:
        up, down = line.access_ms
        return up + line.detour_ms(when, far=False) if way == "up" else down

    times = sorted({*detour_times(line, far=False), *(at for at, _ in line.steps(way))})
    return [f"{round(1000 * at)} {line.rate_at(way, at)} {round(line.loss_pct * PPM / 100)} "
            f"{round(1000 * delay_ms(at))}" for at in times]


def before_network(scenario: Scenario, seed: int) -> list[str]:
    """Shell commands, for the fixtures."""
    # The sockets' hashes cross veth, and would tell a tunnel's flows apart.
    line, commands = scenario.the_line(), ["set_param lab_nohash on 1"] * has_tunnel(scenario)
    for way, n in HANDLES.items():
        commands += [f"echo {n} {modem_bytes(scenario, way)} {int(bool(line.police))} "
                     f"{2 * seed + n} {round(1000 * line.jitter_ms)} {int(line.atm)} "
                     f"{line.small_first} >{MODEM}/way",
                     f"for step in {shlex.join(schedule(line, way))}; do "
                     f'echo "{n} $step" >{MODEM}/step; done']
    return commands


def before_traffic(scenario: Scenario) -> list[str]:
    """Shell commands, for the gateway."""
    commands = []
    if scenario.offloads:
        # veth leaves to GRO only what a peer without TSO sends.
        commands += ["ip netns exec modem ethtool -K inward tso off >/dev/null",
                     "ip netns exec router sh -c 'ethtool -K wan gro on && "
                     f"echo {GRO_WAIT_NS} >/sys/class/net/wan/gro_flush_timeout'"]
    line = scenario.the_line()
    if line.settings:
        commands.append(shlex.join(["gateway_start", *line.settings]))
    if line.settings and (restart := line.restart):
        commands.append(f"gateway_restart {restart.when:g} {restart.signal} {restart.pause:g}")
    return commands


def after_traffic(line: Line) -> list[str]:
    return [f"cat {WATCHED}", *["gateway_stop"] * bool(line.settings)]


def watch_command(scenario: Scenario, seed: int) -> str:
    line = scenario.the_line()
    words = ["selftests/bin/linewatch", "--time", f"{scenario.time:g}", "--seed", str(seed),
             "--ping", f"h0,s0,{address_of(line, 's0')}", "--start", f"{MODEM}/start",
             "--size", str(line.ping_bytes)]
    for way, (name, device) in QUEUES.items():
        words += ["--qdisc", f"modem_{way},{name},{device}"]
    if line.settings or line.cake:
        words += ["--qdisc", "gateway_up,router,wan", "--qdisc", "gateway_down,router,ifb-wan"]
    for begin, end in line.rests:
        words += ["--rest", f"{begin:g},{end:g}"]
    return f"exec {shlex.join(words)} >{WATCHED}"


def events(scenario: Scenario, seed: int) -> list[tuple[float, str]]:
    """Shell commands, and when to run them."""
    line = scenario.the_line()
    return [(0.0, watch_command(scenario, seed)),
            *((when, f"tc -n s{i} {far_delay('change', line, i, when)}")
              for when in sorted(detour_times(line, far=True)) if 0 < when < scenario.time
              for i in range(len(line.servers)))]
