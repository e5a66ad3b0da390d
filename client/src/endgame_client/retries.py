"""Sending one request until it is answered, the retries are spent, or its time is up."""

import math
import random
from collections.abc import Callable
from itertools import count
from time import monotonic, sleep

import httpx

from endgame_client.errors import EndgameError, ProblemError, UnreachableError

_PASSING = (429, 502, 503, 504)
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.1, 30.0


def with_retries(
    send: Callable[[], httpx.Response], retries: int, *, deadline: float = math.inf, repeatable: bool = True
) -> httpx.Response:
    """A request that is not `repeatable` is sent again only if the service cannot have acted on it."""
    for attempt in count():
        pause_s = min(_FIRST_PAUSE_S * 2 ** min(attempt, 20), _LONGEST_PAUSE_S) * random.uniform(0.5, 1)
        error: EndgameError
        try:
            response = send()
        except httpx.TransportError as cause:
            error = UnreachableError(f"no reply from the service: {type(cause).__name__}: {cause}")
            error.__cause__ = cause
            may_retry = repeatable or isinstance(cause, httpx.ConnectError | httpx.ConnectTimeout)
        else:
            if response.is_success:
                return response
            error, status = _problem(response), response.status_code
            may_retry = status in _PASSING and (repeatable or status == 429)
            if (asked := response.headers.get("Retry-After", "")).isdecimal():
                pause_s = max(pause_s, min(float(asked), _LONGEST_PAUSE_S))
        if not may_retry or attempt >= retries or monotonic() + pause_s >= deadline:
            break
        sleep(pause_s)
    raise error


def _problem(response: httpx.Response) -> ProblemError:
    try:
        document = response.json()
        return ProblemError(response.status_code, document["detail"], document.get("field"))
    except (ValueError, KeyError, TypeError):  # a proxy's own page
        return ProblemError(response.status_code, response.text[:200] or response.reason_phrase)
