# SPDX-License-Identifier: GPL-2.0
"""A link with several transmit queues. A flow's DSCP chooses its queue."""
from describe.scenario import Flows, Link, Scenario

MODULES = ("act_skbedit", "cls_u32", "sch_ingress")
CAKE_MQ = "cake_mq"
CAKE_MQ_SINCE = 7  # Linux 7.0


def dscp_of(flows: Flows) -> int | None:
    return flows.dscp if flows.tx_queue is None else flows.tx_queue + 1


def bottleneck(link: Link, device: str) -> list[str]:
    add, numbers = f"qdisc add dev {device}", range(1, link.tx_queues + 1)
    steering = [f"{add} clsact", *(
        f"filter add dev {device} egress u32 match u8 {4 * n} 0xfc at 1 "
        f"action skbedit queue_mapping {n - 1}" for n in numbers)]
    if link.queue == CAKE_MQ:
        return [*steering, f"{add} root handle 10: {CAKE_MQ}"]
    return [*steering, f"{add} root handle 10: mq",
            *(f"{add} parent 10:{n:x} {link.queue}" for n in numbers)]


def after_network(scenario: Scenario) -> list[str]:
    """Debian 12's tc has no words for cake_mq. These are bandwidth, besteffort and flows."""
    return [f"[[ $(QDISC_KIND={CAKE_MQ} nsenter --net=/run/netns/r{i} selftests/bin/rawqdisc "
            f"change out 2:8:{link.rate // 8} 3:4:3 5:4:4 | xargs) == 'ok ok ok' ]]"
            for i, link in enumerate(scenario.links) if link.queue == CAKE_MQ]


def needs_newer_kernel(scenario: Scenario, release: str) -> bool:
    return (any(link.queue == CAKE_MQ for link in scenario.links)
            and int(release.split(".")[0]) < CAKE_MQ_SINCE)
