"""From a checked request to a strategy: the best that the solves at hand allow when time is up."""

import asyncio
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from app.act_request import ActRequest, OffTree
from app.act_solves import Deadline, Solves
from app.service import Service
from poker.errors import InputError
from solvers.play.advice import advise
from solvers.play.pot_odds import by_pot_odds, opposing_beliefs
from solvers.play.stages import stages_of
from workers.play_ids import unhurried_id
from workers.play_trails import Trails
from workers.store import Solve

MOST_RESOLVES = 12
_SHORTEST_LIMIT_S = 0.05  # below this even a cached solve could be missed
# Of a call's limit, this much is kept for reading the strategy, and a third of that for replying.
_RESERVE_SHARE, _LONGEST_RESERVE_S = 0.15, 0.3
_EARLIER_STAGE_SHARE = 0.6  # of the time left; each stage's tree is larger than the next one's

Source = Literal["solve", "best_response", "pot_odds"]


@dataclass(frozen=True)
class Answer:
    strategy: dict[int, float]  # by real move
    source: Source
    off_tree: OffTree | None
    solves: list[Solve]  # the spec's own, then each re-solve
    cached: bool  # it waited for none of them
    warnings: list[str]


async def answer(service: Service, request: ActRequest, started: float) -> Answer:
    """`started` is when the call came in, by time.monotonic."""
    return await _Call(service, request, started).answer()


class _Call:
    def __init__(self, service: Service, request: ActRequest, started: float) -> None:
        self._service, self._request = service, request
        self._stages = stages_of(request.spec, request.situation)
        self._id = request.solve_id or request.spec.id
        self._trails = Trails(service.store, unhurried_id(self._id), request.hand)
        self._warnings = [] if request.solve_id else list(request.spec.warnings)
        self._deadline, self._answer_by = None, None
        if request.time_limit_s is not None:
            limit_s = max(request.time_limit_s, _SHORTEST_LIMIT_S)
            reserve_s = min(_RESERVE_SHARE * limit_s, _LONGEST_RESERVE_S)
            self._deadline = Deadline(request.time_limit_s, started + limit_s - reserve_s)
            self._answer_by = started + limit_s - reserve_s / 3
        self._solves = Solves(service, self._deadline, ())

    async def answer(self) -> Answer:
        request, strategy = self._request, None
        with suppress(TimeoutError):
            async with asyncio.timeout(self._answer_by and self._answer_by - time.monotonic()):
                self._solves = Solves(self._service, self._deadline, await self._trail())
                strategy = await self._strategy()
                line, hurried = request.situation.line, self._solves.hurried_ids
                await self._service.read(lambda: self._trails.write(line, hurried))
        solves = [opened.solve for opened in self._solves.opened]
        off_tree: OffTree | None = None
        if len(self._stages) > 1:
            off_tree = "resolve" if len(solves) == len(self._stages) else "translate"
        source: Source = "solve" if request.in_range else "best_response"
        if strategy is None:
            self._warnings.append("no solve could answer, so this checks, or calls or folds by pot odds")
            strategy = by_pot_odds(request.spec, request.situation, request.hand)
            source, off_tree = "pot_odds", off_tree and request.off_tree
        return Answer(
            strategy, source, off_tree, solves, bool(solves) and not self._solves.waited, self._warnings
        )

    async def _trail(self) -> list[str]:
        """Of the bot's previous decision in this hand."""
        situation = self._request.situation
        own = [
            index
            for index, (point, _) in enumerate(situation.steps)
            if point.player == situation.point.player
        ]
        if not own:
            return []
        is_past_card = situation.river is not None and situation.steps[own[-1]][0].on_river
        line = " ".join(situation.line.split()[: own[-1] + is_past_card])
        return await self._service.read(lambda: self._trails.read(line))

    async def _strategy(self) -> dict[int, float] | None:
        request = self._request
        wanted = min(len(self._stages), 1 + MOST_RESOLVES)
        await self._solve(1 if request.off_tree == "translate" else wanted)
        if not opposing_beliefs(request.spec, request.situation, request.hand).any():
            self._warnings.append("the board and the hand rule out every hand of the opponent's beliefs")
            return None
        strategy = await self._advise()
        if strategy is None and request.off_tree == "translate" and self._solves.opened:
            self._warnings.append("no line of the tree can stand for this one, so it needs a re-solve")
            await self._solve(wanted)
            strategy = await self._advise()
        if request.off_tree == "resolve" and wanted < len(self._stages):
            self._warnings.append(f"wagers after the first {MOST_RESOLVES} off the tree are translated")
        return strategy

    async def _solve(self, count: int) -> None:
        """The first `count` stages, or as many as can be had."""
        for stage in self._stages[len(self._solves.opened) : count]:
            what = f"the re-solve after '{stage.departure}'" if stage.forced else "the solve"
            share = 1.0 if stage is self._stages[count - 1] else _EARLIER_STAGE_SHARE
            try:
                await self._solves.add(stage, self._id, share)
            except TimeoutError as error:
                self._warnings.append(f"{what} was not ready in time" + (f": {error}" if str(error) else ""))
                return
            except InputError as error:
                if not stage.forced:
                    raise
                self._warnings.append(f"{what} is not possible: {error.problem}")
                return

    async def _advise(self) -> dict[int, float] | None:
        opened = self._solves.opened
        if not opened:
            return None
        stage, hand = self._stages[len(opened) - 1], self._request.hand
        found = await self._service.with_reader(opened[-1].solve.id, lambda read: advise(stage, read, [hand]))
        return {move: min(float(chances[0]), 1.0) for move, chances in found.items()} if found else None
