"""Thirty viewers, then heavy links, on a loopback server, in Streamlit's own protocol."""

import asyncio
import json
import random
import statistics
import tempfile
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from pathlib import Path

import psutil
import websockets
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from core import limits
from core.hosting import BUNDLED
from core.storage.library import open_published
from core.study.schema import Change, NewMode, Scenario
from core.study.study import Study

from .measure import Result, require
from .regions import synthetic
from .rig import DASHBOARD, Server, link_text, serving

VIEWERS, EVERY_SECONDS, MOVES_EACH, MOVES_FOR_MEMORY = 30, 3.0, 15, 2_000
CAP_MB = 800  # on the server's peak memory, whichever of the links below it is sent
_STUDY = open_published("bay_area")
_LINK = link_text(_STUDY, Scenario(), _STUDY.definition.scenarios)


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


def _connect(server: Server) -> websockets.connect:
    address = f"ws://localhost:{server.port}/_stcore/stream"
    return websockets.connect(
        address, subprotocols=[websockets.Subprotocol("streamlit")], proxy=None, max_size=None
    )


@asynccontextmanager
async def _viewer(server: Server) -> AsyncIterator[Viewer]:
    async with _connect(server) as socket:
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


async def _visit(server: Server, link: str, page: str = "", leave: bool = False) -> str:
    """Open a link and return its errors. With `leave`, go as soon as a progress bar shows."""
    message, errors = BackMsg(), ""
    message.rerun_script.query_string, message.rerun_script.page_name = f"s={link}", page
    async with _connect(server) as socket:
        await socket.send(message.SerializeToString())
        while True:
            reply = ForwardMsg.FromString(await asyncio.wait_for(socket.recv(decode=False), 120))
            element = reply.delta.new_element
            require(not element.HasField("exception"), element.exception.message)
            if element.alert.format == element.alert.ERROR:
                errors += element.alert.body
            if reply.HasField("script_finished") or (leave and element.HasField("progress")):
                return errors


def _open(server: Server, link: str, page: str = "", refused: bool = False) -> None:
    errors = asyncio.run(_visit(server, link, page))
    require("the limit is" in errors if refused else not errors, errors or "It was not refused.")


def _link(study: Study, folder: Path, scenarios: list[Scenario]) -> str:
    """With the first scenario on the levers, and the rest kept."""
    kept = {f"s{n}": scenario for n, scenario in enumerate(scenarios[1:])}
    return link_text(study, scenarios[0], kept, folder)


def _peak(name: str, server: Server) -> Result:
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    peak = int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return Result(f"Peak memory, {name}", peak, CAP_MB, "the cap", at_most=1, unit="MB")


def _processor_ms(server: Server) -> float:
    return 1000 * sum(psutil.Process(server.process.pid).cpu_times()[:2])


def _conditions() -> Iterator[Result]:
    """6,000 conditions in three links, which are refused, and in as many as it takes."""
    column = _STUDY.markets.columns()[0]
    with serving(DASHBOARD) as server:
        for each in (2_000, limits.LINK_TEXT_MATCHES):
            for first in range(0, 6_000, each):
                tests = [f'{column} == "t{n}"' for n in range(first, first + each)]
                changes = tuple(
                    Change(mode="transit", attribute="cost", add=1, where=" or ".join(part))
                    for part in (tests[n : n + 25] for n in range(0, each, 25))
                )
                link = _link(_STUDY, BUNDLED, [Scenario(changes=changes)])
                _open(server, link, refused=each > limits.LINK_TEXT_MATCHES)
        yield _peak("6,000 text conditions", server)


def _on_a_region(folder: Path) -> Iterator[Result]:
    study = open_published(synthetic(folder, 500).stem, folder)

    def fares(count: int, step: float) -> str:
        changes = (Change(mode="bus", attribute="cost", add=n * step) for n in range(count + 1))
        return _link(study, folder, [Scenario(changes=(change,)) for change in changes])

    with serving([*DASHBOARD, "--studies", str(folder), "--read-only"]) as server:
        for visit in range(3):
            modes = {
                f"new_{n}": NewMode(like="bus", attributes={"cost": f"bus_fare + {visit + n}"})
                for n in range(limits.MODES - len(study.definition.modes))
            }
            _open(server, _link(study, folder, [Scenario(new_modes=modes)]))
        yield _peak("three links of 34 new modes on 500 zones", server)

        _open(server, fares(1_250, 0), "compare", refused=True)
        start = _processor_ms(server)
        _open(server, fares(limits.LINK_SCENARIOS, 0.5), "compare")
        whole = _processor_ms(server) - start
        asyncio.run(_visit(server, fares(limits.LINK_SCENARIOS, -0.01), "compare", leave=True))
        start = _processor_ms(server)
        time.sleep(whole / 1000)
        after = _processor_ms(server) - start
        yield Result(
            "Work on 100 kept scenarios after leaving", after, whole, "staying", at_most=0.2
        )
        yield _peak("those and the kept scenarios", server)


def heavy_links() -> Iterator[Result]:
    yield from _conditions()
    with tempfile.TemporaryDirectory() as folder:
        yield from _on_a_region(Path(folder))


def measure() -> Iterator[Result]:
    with serving(DASHBOARD) as server:
        yield from asyncio.run(_measure(server))
    yield from heavy_links()
