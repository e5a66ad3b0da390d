"""Errors that are the caller's to mend."""


class InputError(ValueError):
    """Bad input. The message names the field, quotes the bad value and says what would work."""

    def __init__(self, field: str, problem: str) -> None:
        super().__init__(f"{field}: {problem}" if field else problem)
        self.field = field
        self.problem = problem


class TooLargeError(InputError):
    """The input is well formed, but past a limit on size or memory."""
