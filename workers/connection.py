"""Connections to the Redis-protocol server that fail quickly when it is away."""

from redis import ConnectionError as RedisConnectionError
from redis import OutOfMemoryError, Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

StoreError = RedisError
StoreFullError = OutOfMemoryError

TIMEOUT_S = 2.0


def connect(url: str, timeout_s: float = TIMEOUT_S) -> Redis:
    """Connects lazily. The one retry replaces a connection that a restart of the server has left stale."""
    return Redis.from_url(
        url,
        socket_timeout=timeout_s,
        socket_connect_timeout=TIMEOUT_S,
        socket_read_size=1 << 18,
        retry=Retry(NoBackoff(), 1, supported_errors=(RedisConnectionError,)),
        protocol=2,
    )
