"""Thirty viewers on one loopback server, speaking Streamlit's own protocol as a browser does."""

import asyncio
import json
import random
import statistics
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager

import psutil
import websockets
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from core.files.library import open_published
from core.files.links import link_to
from core.hosting import BUNDLED
from core.study.schema import Scenario

from .measure import Result, require
from .rig import DASHBOARD, Server, serving

VIEWERS, EVERY_SECONDS, MOVES_EACH, MOVES_FOR_MEMORY = 30, 3.0, 15, 2_000
_STUDY = open_published("bay_area")
_LINK = link_to(_STUDY, Scenario(), _STUDY.definition.scenarios, BUNDLED).text()


class Viewer:
    def __init__(self, socket: websockets.ClientConnection) -> None:
        self.socket, self.panel, self.fragment, self.page = socket, "", "", ""

    async def run(self, fare: float | None = None) -> float:
        """Open the page, or move its fare slider. Milliseconds until the headline arrives."""
        message = BackMsg()
        request = message.rerun_script
        request.query_string = f"s={_LINK}"
        if fare is not None:
            request.fragment_id, request.page_script_hash = self.fragment, self.page
            moved = {"moved": {"stamp": str(time.time()), "values": {"transit/cost": fare}}}
            request.widget_states.widgets.add(id=self.panel, json_value=json.dumps(moved))
        start, answered = time.perf_counter(), 0.0
        await self.socket.send(message.SerializeToString())
        while True:
            reply = ForwardMsg.FromString(
                await asyncio.wait_for(self.socket.recv(decode=False), 60)
            )
            element = reply.delta.new_element
            require(not element.HasField("exception"), element.exception.message)
            self.page = reply.navigation.page_script_hash or self.page
            if element.bidi_component.component_name == "modalsplit_sliders":
                self.panel, self.fragment = element.bidi_component.id, reply.delta.fragment_id
            if ("Today Transit" if fare is None else "Transit gains") in element.html.body:
                answered = time.perf_counter()
            if reply.HasField("script_finished"):
                require(answered, "A move got no answer.")
                return 1000 * (answered - start)


@asynccontextmanager
async def _viewer(server: Server) -> AsyncIterator[Viewer]:
    address = f"ws://localhost:{server.port}/_stcore/stream"
    async with websockets.connect(
        address, subprotocols=[websockets.Subprotocol("streamlit")], proxy=None
    ) as socket:
        viewer = Viewer(socket)
        await viewer.run()
        yield viewer


async def _moves(server: Server, seed: int, count: int, pause: float) -> list[float]:
    dice, times = random.Random(seed), []
    async with _viewer(server) as viewer:
        await asyncio.sleep(pause * (1 + dice.random()))
        for _ in range(count):
            times.append(await viewer.run(dice.uniform(-100, -5)))
            await asyncio.sleep(pause * dice.uniform(0.8, 1.2))
    return times


async def _measure(server: Server) -> list[Result]:
    lone = statistics.median(await _moves(server, 0, 60, 0.25))
    crowd = await asyncio.gather(
        *(_moves(server, seed, MOVES_EACH, EVERY_SECONDS) for seed in range(VIEWERS))
    )
    slow = statistics.quantiles([time for times in crowd for time in times], n=20)[-1]
    memory = []
    async with _viewer(server) as viewer:
        for count in (300, MOVES_FOR_MEMORY):
            for _ in range(count):
                await viewer.run(random.uniform(-100, -5))
            memory.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
    return [
        Result("30 viewers, 95th percentile", slow, lone, "a lone viewer's median", at_most=4),
        Result(
            "Server memory after 2,000 moves",
            memory[1],
            memory[0],
            "before them",
            at_most=1.05,
            unit="MB",
        ),
    ]


def measure() -> Iterator[Result]:
    with serving(DASHBOARD) as server:
        yield from asyncio.run(_measure(server))
