# SPDX-License-Identifier: GPL-2.0
"""A household: hosts behind a NAT router, which shapes both ways of its line.

    h0 ---- router: ifb <== wan <---- modem ---- server
    h1 ----'                wan ==>

The modem has the line's rate, its buffer and half the round trip, each way. Nothing beyond the
router has a route to the hosts, so whatever reaches one was translated. The hosts open every flow.
"""
from describe.scenario import Flows, Home, LabError, Scenario
from run.network import Network, bottleneck, quick_acks

MODULES = ("act_mirred", "cls_matchall", "ifb", "nft_chain_nat", "nft_masq", "sch_ingress",
           "sch_tbf")
QUEUES = ("router,ifb", "router,wan")
WAN, INTERNET = "198.51.100", "203.0.113"
START_NAT = ("nsenter --net=/run/netns/router nft 'table ip nat { chain out { "
             "type nat hook postrouting priority srcnat; oifname wan masquerade; }; }'")
# The modem's bucket: a packet, and a little for late timers.
BURST_BYTES = 1600


def hosts_of(scenario: Scenario) -> list[int]:
    return sorted({flows.lan for flows in scenario.flows})


def line(home: Home, device: str, rate: int) -> list[str]:
    buffer = max(2 * BURST_BYTES, round(rate * home.buffer_ms / 8000))
    return [f"qdisc add dev {device} root handle 1: netem delay {home.rtt_ms / 2:g}ms "
            "limit 1000000",
            f"qdisc add dev {device} parent 1:1 tbf rate {rate}bit burst {BURST_BYTES} "
            f"limit {buffer}"]


def build_network(scenario: Scenario, home: Home) -> Network:
    net = Network(1500)
    net.join(WAN, ("router", "wan"), ("modem", "inward"))
    net.join(INTERNET, ("modem", "outward"), ("server", "eth0"))
    net.ip["router"] += [f"route add default via {WAN}.2", "link add name ifb up type ifb"]
    gateways = {"server": f"{INTERNET}.1"}
    for host in hosts_of(scenario):
        net.join(f"192.168.{host}", ("router", f"lan{host}"), (f"h{host}", "eth0"))
        gateways[f"h{host}"] = f"192.168.{host}.1" + quick_acks(scenario.ack_delay_ms)
    for name, gateway in gateways.items():
        net.ip[name].append(f"route add default via {gateway}")
        if not scenario.offloads:
            net.ip[name].append("link set eth0 gso_max_segs 1")
    down, up = scenario.links
    net.tc["router"] = [
        *bottleneck(down, "ifb"), *bottleneck(up, "wan"), "qdisc add dev wan ingress",
        "filter add dev wan ingress matchall action mirred egress redirect dev ifb"]
    net.tc["modem"] = line(home, "inward", home.down) + line(home, "outward", home.up)
    return net


def sysctls(scenario: Scenario) -> dict[str, list[str]]:
    """Keys under net. A host asks for ECN if any of its TCP flows does."""
    # A late segment that conntrack disowned would reach the router's own TCP, which resets.
    values: dict[str, list[str]] = {
        "router": ["ipv4.ip_forward=1", "netfilter.nf_conntrack_tcp_be_liberal=1"],
        "modem": ["ipv4.ip_forward=1"], "server": []}
    for host in hosts_of(scenario):
        ecn = any(flows.cc and flows.ecn for flows in scenario.flows if flows.lan == host)
        values[f"h{host}"] = [f"ipv4.tcp_ecn={int(ecn)}"]
    return values


def ends_of(flows: Flows) -> dict[str, str]:
    """As flowgen's keys."""
    host, hello = f"h{flows.lan}", flows.kind in ("media", "prague") and not flows.reverse
    if flows.reverse == (flows.served() or hello):
        raise LabError(f"the server would have to open the {flows.kind} flows, through NAT")
    origin, receiver = (host, "server") if flows.reverse else ("server", host)
    return {"from": origin, "to": receiver, "addr": f"{INTERNET}.2",
            **({"hello": "1"} if hello else {})}
