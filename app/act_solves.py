"""Gets each solve that a call to act needs, from the cache or from a worker, by the call's deadline."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from app.admission import order_for
from app.lookups import Opened
from app.problems import Problem
from app.service import MAX_WAIT_S, Service
from poker.endgame import Endgame
from poker.spec import Spec
from poker.tree import PLAYERS
from solvers.estimate import Estimate, estimate_game
from solvers.holdem.game import HoldemGame
from solvers.play.resolve import live_options
from solvers.play.stages import Stage
from workers.connection import StoreError
from workers.orders import QUICK_S, Order, choose_lane
from workers.play_ids import hurried_id, resolve_id, unhurried_id
from workers.store import Solve

_LONGEST_HURRY_S = 45.0  # within what a live worker lets one job take
_CAUTION = 4  # how far the forecast of a solve's time may be out
_STARVED = 0.2  # a cut-short solve that had less than this share of the time at hand is run again
# What passes between a solver's last iteration and its record being open.
_HANDOVER_S, _HANDOVER_SHARE, _STORED_BYTES_A_SECOND = 0.01, 0.1, 5e7


@dataclass(frozen=True)
class Deadline:
    time_limit_s: float  # as the caller gave it
    solved_by: float  # by time.monotonic

    @property
    def left_s(self) -> float:
        return self.solved_by - time.monotonic()


class Solves:
    """The solves of one call, in the order of the line's stages."""

    def __init__(self, service: Service, deadline: Deadline | None, trail: Sequence[str]) -> None:
        self.opened: list[Opened] = []
        self.waited = False
        self._service, self._deadline = service, deadline
        self._trail = {unhurried_id(solve_id): solve_id for solve_id in trail}

    @property
    def hurried_ids(self) -> list[str]:
        return [each.solve.id for each in self.opened if each.solve.id != unhurried_id(each.solve.id)]

    async def add(self, stage: Stage, spec_id: str, share: float) -> None:
        """Open the next stage's solve, planning on `share` of the time left. TimeoutError if it is late."""
        parents = [each.solve for each in self.opened]
        bot = PLAYERS[stage.situation.point.player]
        solve_id = resolve_id(parents, stage.departure, bot) if parents else spec_id
        opened = await self._finished(self._trail.get(solve_id)) or await self._finished(solve_id)
        if opened is None:
            orders = partial(_Orders, self._service, stage, parents, solve_id)
            if self._deadline:
                opened = await self._in_time(solve_id, orders, self._deadline, share)
            else:
                await self._submit(solve_id, lambda: orders().whole())
                await self._service.wait(solve_id, MAX_WAIT_S)
                opened = await self._service.open(solve_id)
        self.opened.append(opened)

    async def _in_time(
        self, solve_id: str, make_orders: Callable[[], "_Orders"], deadline: Deadline, share: float
    ) -> Opened:
        """The whole solve if it surely fits; else one that stops in time, under an id of its own."""
        service, short_id = self._service, hurried_id(solve_id, deadline.time_limit_s)
        if earlier := await self._finished(short_id):
            if not _was_starved(earlier.solve, deadline.left_s * share):
                return earlier
            await service.read(lambda: service.store.discard(earlier.solve))
        orders = await service.compute(make_orders)
        budget_s = deadline.left_s * share
        patience_s = max(budget_s / 2, budget_s - _LONGEST_HURRY_S)
        if patience_s > _LONGEST_HURRY_S or orders.may_finish_in(patience_s):
            await self._submit(solve_id, orders.whole)
            if opened := await self._first_finished([solve_id], patience_s):
                return opened
        try:
            while deadline.left_s > 0 and not service.is_closing:
                await self._submit(short_id, lambda: orders.hurried(short_id, deadline.left_s * share))
                if opened := await self._first_finished([short_id, solve_id], deadline.left_s):
                    return opened
                # Another call that gave up may have withdrawn it. Any other end is final.
                solve = await service.read(lambda: service.store.get(short_id))
                if solve and solve.status == "failed":
                    raise TimeoutError(solve.error)
            raise TimeoutError
        finally:
            asyncio.get_running_loop().run_in_executor(None, self._withdraw, short_id)

    def _withdraw(self, solve_id: str) -> None:
        """A job that has not begun by now would only hold up the next call's."""
        with suppress(StoreError):
            solve = self._service.store.get(solve_id)
            if solve and solve.status == "queued":
                self._service.store.delete(solve_id)

    async def _submit(self, solve_id: str, make_order: Callable[[], Order]) -> None:
        self.waited = True
        try:
            await self._service.compute(lambda: self._service.submit(solve_id, make_order))
        except Problem as problem:
            if self._deadline and problem.status == 429:
                raise TimeoutError(str(problem)) from None
            raise

    async def _finished(self, solve_id: str | None) -> Opened | None:
        with suppress(Problem):
            return await self._service.open(solve_id) if solve_id else None
        return None

    async def _first_finished(self, solve_ids: Sequence[str], seconds: float) -> Opened | None:
        """Waits no longer than the first of them lasts."""

        async def wait(solve_id: str) -> Opened | None:
            with suppress(Problem):
                await self._service.wait(solve_id, seconds)
            return await self._finished(solve_id)

        tasks = [asyncio.create_task(wait(solve_id)) for solve_id in solve_ids]
        try:
            for next_done in asyncio.as_completed(tasks):
                if (opened := await next_done) or tasks[0].done():
                    return opened or tasks[0].result()
            return None
        finally:
            for task in tasks:
                task.cancel()


def _was_starved(solve: Solve, budget_s: float) -> bool:
    result = solve.result or {}
    fair_s = _STARVED * min(_solving_s(budget_s, solve.record_bytes), _LONGEST_HURRY_S)
    return bool(result["stop_reason"] == "time_limit" and result["solve_s"] < fair_s)


def _solving_s(budget_s: float, record_bytes: int) -> float:
    return budget_s * (1 - _HANDOVER_SHARE) - _HANDOVER_S - record_bytes / _STORED_BYTES_A_SECOND


class _Orders:
    """The jobs that can solve one stage. Making it builds the tree, so it blocks, and so do its methods."""

    def __init__(self, service: Service, stage: Stage, parents: Sequence[Solve], solve_id: str) -> None:
        self._service, self._stage, self._parents, self._id = service, stage, parents, solve_id
        self._live = replace(stage.base, solver=live_options(stage.base.solver))
        self._spec = self._live if parents else stage.base
        self._game = HoldemGame(stage.outline() if parents else Endgame.from_spec(stage.base))
        self._sequences = self._game.size.sequences

    def may_finish_in(self, seconds: float) -> bool:
        """A method whose time cannot be foreseen gets its chance, as the spec asks for it."""
        options = self._spec.solver
        if choose_lane(options, self._sequences, live_s=float("inf")) in ("gpu", "long"):
            return True
        return choose_lane(options, self._sequences, live_s=seconds / _CAUTION) != "long"

    def whole(self) -> Order:
        return self._order(self._spec, estimate_game(self._game, self._spec.solver))

    def hurried(self, solve_id: str, budget_s: float) -> Order:
        size = estimate_game(self._game, self._live.solver)
        order = self._order(self._live, size)
        seconds = min(
            max(_solving_s(budget_s, size.record_bytes), 1e-3), _LONGEST_HURRY_S, order.time_limit_s
        )
        lane = self._live.solver.model_copy(update={"time_limit_s": seconds})
        is_quick = choose_lane(lane, self._sequences, QUICK_S) == "quick"
        return replace(
            order,
            id=solve_id,
            lane="quick" if is_quick else "live",
            time_limit_s=seconds,
            limit_includes_queueing=True,
        )

    def _order(self, spec: Spec, size: Estimate) -> Order:
        service, stage = self._service, self._stage
        order = replace(order_for(spec, size, service.store.roster.workers(), service.settings), id=self._id)
        if not self._parents:
            return order
        arguments = {
            "line": stage.departure,
            "bot": PLAYERS[stage.situation.point.player],
            "parents": [[parent.id, parent.ticket] for parent in self._parents],
        }
        return replace(
            order, kind="resolve", arguments=arguments, summary=order.summary | {"line": stage.departure}
        )
