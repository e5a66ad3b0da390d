"""The service's routes as methods."""

import math
import time
from collections.abc import Mapping
from typing import Any, Self, cast
from urllib.parse import quote

import httpx

from endgame_client.errors import SolveError, WaitTimeoutError
from endgame_client.replies import Act, Beliefs, Decision, Estimate, OffTree, Solve
from endgame_client.retries import with_retries

Json = Mapping[str, Any]

_POLL_S = 30.0
_LONGEST_ACT_S = 600.0  # the service waits no longer for a solve
_LATE_S = 1.0  # allowed for the network, past an action's time limit


class Client:
    """Keeps its connections open, and may be shared by threads.

    A lost connection, a 429 and a 502, 503 or 504 are retried `retries` times, with growing pauses that
    honour Retry-After. `timeout_s` is the patience for a reply, beyond any time that it was asked to wait.
    """

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        *,
        api_key: str | None = None,
        retries: int = 5,
        timeout_s: float = 10.0,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        headers = {"Authorization": f"Bearer {api_key}"} if api_key else {}
        is_local = httpx.URL(url).host in ("127.0.0.1", "::1", "localhost")  # no proxy can reach it
        self._http = httpx.Client(base_url=url, headers=headers, transport=transport, trust_env=not is_local)
        self._retries, self._timeout_s = retries, timeout_s

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def act(
        self,
        *,
        endgame: Json | None = None,
        solve_id: str | None = None,
        state: Json | None = None,
        line: str | None = None,
        hand: str | None = None,
        off_tree: OffTree | None = None,
        time_limit_s: float | None = None,
        seed: int | None = None,
    ) -> Act:
        """An action for `hand` at `line`, or for a table's `state`. Retries share the one time limit."""
        given = {"endgame": endgame, "solve_id": solve_id, "state": state, "line": line, "hand": hand}
        body: dict[str, object] = {**given, "off_tree": off_tree, "seed": seed}
        deadline = _deadline(time_limit_s)

        def send() -> httpx.Response:
            timeout_s = _LONGEST_ACT_S + self._timeout_s
            if time_limit_s is not None:
                left_s = max(deadline - time.monotonic(), 1e-3)
                body["time_limit_s"] = left_s if "time_limit_s" in body else time_limit_s
                timeout_s = left_s + _LATE_S
            sent = {name: value for name, value in body.items() if value is not None}
            return self._http.post("/v1/act", json=sent, timeout=timeout_s)

        return cast(Act, with_retries(send, self._retries, deadline=deadline).json())

    def solve(self, spec: Json, *, timeout_s: float | None = None) -> Solve:
        """Post a spec and wait until it is done. Raises SolveError or WaitTimeoutError otherwise."""
        deadline = _deadline(timeout_s)
        return self._until_done(self._call("POST", "/v1/solves", body=spec, wait=_poll_s(deadline)), deadline)

    def submit(self, spec: Json) -> Solve:
        """Post a spec without waiting."""
        return cast(Solve, self._call("POST", "/v1/solves", body=spec))

    def get(self, solve_id: str) -> Solve:
        return cast(Solve, self._call("GET", _path(solve_id)))

    def wait(self, solve_id: str, *, timeout_s: float | None = None) -> Solve:
        """Like `solve`, for one already posted."""
        return self._until_done(self.get(solve_id), _deadline(timeout_s))

    def delete(self, solve_id: str) -> None:
        """Cancel a live solve, or remove an ended one."""
        path, timeout_s = _path(solve_id), self._timeout_s
        with_retries(lambda: self._http.delete(path, timeout=timeout_s), self._retries, repeatable=False)

    def strategy(self, solve_id: str, line: str = "", hand: str = "") -> Decision:
        """One decision, for every hand or for those of the range text `hand`."""
        return cast(Decision, self._call("GET", f"{_path(solve_id)}/strategy", line=line, hand=hand))

    def beliefs(self, solve_id: str, line: str = "") -> Beliefs:
        return cast(Beliefs, self._call("GET", f"{_path(solve_id)}/beliefs", line=line))

    def estimate(self, spec: Json) -> Estimate:
        return cast(Estimate, self._call("POST", "/v1/estimates", body=spec))

    def _until_done(self, solve: Solve, deadline: float) -> Solve:
        while solve["status"] in ("queued", "running"):
            if time.monotonic() >= deadline:
                raise WaitTimeoutError(solve)
            latest: Solve = self._call("GET", _path(solve["id"]), wait=_poll_s(deadline))
            latest["warnings"] = solve["warnings"]  # those of this caller's spelling
            solve = latest
        if solve["status"] != "done":
            raise SolveError(solve)
        return solve

    def _call(self, method: str, path: str, *, body: Json | None = None, **query: str | float) -> Any:
        timeout_s = float(query.get("wait", 0)) + self._timeout_s
        request = self._http.build_request(method, path, json=body, params=query, timeout=timeout_s)
        return with_retries(lambda: self._http.send(request), self._retries).json()


def _path(solve_id: str) -> str:
    return "/v1/solves/" + (quote(solve_id, safe="").replace(".", "%2E") or "%20")


def _deadline(seconds: float | None) -> float:
    return math.inf if seconds is None else time.monotonic() + seconds


def _poll_s(deadline: float) -> float:
    return min(max(deadline - time.monotonic(), 0.0), _POLL_S)
