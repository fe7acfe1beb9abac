"""No acknowledged call is lost, whatever dies."""

import asyncio
import contextlib
import itertools
from pathlib import Path

import nats.errors
import pytest
from cluster import Cluster, Program, call, until
from nats.aio.client import Client

CALLS = 1000
CALLERS = 20
OUTAGE_SECONDS = 2


async def defer_calls(client: Client, url: str, acknowledged: set[int]) -> None:
    """Sends calls, each with a number of its own, until CALLS of them are acknowledged."""
    numbers = itertools.count()

    async def caller() -> None:
        for _ in range(CALLS // CALLERS):
            while not await defer(number := next(numbers)):
                await asyncio.sleep(0.2)
            acknowledged.add(number)
            # Spreads the calls over the time in which things break.
            await asyncio.sleep(0.05)

    async def defer(number: int) -> bool:
        params = {"name": str(number), "millis": 300, "$rpc.callback": url}
        with contextlib.suppress(nats.errors.Error):
            reply = await call(client, "report.build", params, id=number, timeout=2)
            return bool(reply.get("result") == {"async": True, "callback": url})
        return False

    await asyncio.gather(*(caller() for _ in range(CALLERS)))


async def has_work(client: Client, stage: str) -> bool:
    """Asks the consumer, since a killed broker may keep finished messages in the stream."""
    workers = await client.jetstream(timeout=30).consumer_info(f"reports-{stage}", "workers")
    return bool(workers.num_pending or workers.num_ack_pending)


def runs(*workers: Program) -> int:
    return sum(worker.count("building a report") for worker in workers)


async def scenario(cluster: Cluster) -> str:
    broker = await cluster.start_broker()
    doomed, survivor = cluster.start_worker(), cluster.start_worker()
    client = await cluster.connect()
    acknowledged: set[int] = set()
    sending = asyncio.create_task(defer_calls(client, cluster.receiver.origin, acknowledged))

    await until(lambda: len(acknowledged) >= 300 and runs(doomed) > 0)
    doomed.kill()
    await until(lambda: len(acknowledged) >= 600 and survivor.count("a delivery failed") > 0)
    broker.kill()
    await asyncio.sleep(OUTAGE_SECONDS)
    await cluster.start_broker()
    await until(lambda: len(acknowledged) >= 800)
    cluster.start_receiver()

    await sending
    while await has_work(client, "calls") or await has_work(client, "responses"):
        await asyncio.sleep(0.1)

    deliveries = cluster.receiver.deliveries
    delivered = {response["id"] for _, response in deliveries}
    assert len(acknowledged) == CALLS
    assert acknowledged - delivered == set(), "these calls were lost"
    assert (await client.jetstream(timeout=30).stream_info("reports-dead")).state.messages == 0
    assert all(each["result"] == f"The report on {each['id']}" for _, each in deliveries)
    pairs = {(webhook_id, response["id"]) for webhook_id, response in deliveries}
    assert len(pairs) == len(dict(pairs)) == len(delivered), "each call has one id of its own"
    reruns = runs(doomed, survivor) - len(delivered)
    assert 0 < reruns < CALLS / 2, "calls are run again after a crash, not after a failed delivery"
    return (
        f"{CALLS} acknowledged, 0 lost, {reruns} repeated runs, "
        f"{len(deliveries) - len(delivered)} repeated deliveries, "
        f"{len(delivered - acknowledged)} delivered without an acknowledgement"
    )


def test_no_call_is_lost_to_a_killed_worker_a_killed_broker_and_a_receiver_that_is_down(
    tmp_path: Path, capsys: pytest.CaptureFixture[str]
) -> None:
    async def run() -> str:
        async with Cluster(tmp_path) as cluster:
            return await scenario(cluster)

    counts = asyncio.run(run())
    with capsys.disabled():
        print(f"\n{counts}")
