"""The NATS client from PyPI calls the worker example."""

import asyncio
from pathlib import Path

from cluster import SECRET, TOKEN, Cluster, call, until


def test_a_call_is_answered_or_deferred_and_nothing_secret_is_logged(tmp_path: Path) -> None:
    async def scenario() -> None:
        async with Cluster(tmp_path) as cluster:
            await cluster.start_broker()
            cluster.start_receiver()
            worker = cluster.start_worker()
            client = await cluster.connect()
            response = {"jsonrpc": "2.0", "id": "ż", "result": "The report on Łódź"}

            assert await call(client, "report.build", ["Łódź"], id="ż") == response
            assert (await call(client, "ping", [], token="wrong"))["error"]["code"] == -32403

            url = f"{cluster.receiver.origin}/hook?key=hidden"
            reply = await call(client, "report.build", {"name": "Łódź", "$rpc.callback": url}, "ż")
            assert reply["result"] == {"async": True, "callback": url}
            await until(lambda: cluster.receiver.deliveries)
            assert cluster.receiver.deliveries[0][1] == response

            assert worker.count("DEBUG") > 0
            assert [text for text in (TOKEN, SECRET, "hidden", "Łódź") if worker.count(text)] == []

    asyncio.run(scenario())


def test_a_terminated_worker_answers_its_running_call_and_exits(tmp_path: Path) -> None:
    async def scenario() -> None:
        async with Cluster(tmp_path) as cluster:
            await cluster.start_broker()
            worker = cluster.start_worker()
            client = await cluster.connect()
            reply = asyncio.create_task(call(client, "report.build", ["May", 1000]))
            await until(lambda: worker.count("building a report"))

            worker.process.terminate()

            assert (await reply)["result"] == "The report on May"
            assert worker.process.wait(timeout=60) == 0

    asyncio.run(scenario())
