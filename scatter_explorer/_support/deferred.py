"""A field of a frozen dataclass whose value may be worked out when it is first read."""

from typing import Any


class _Deferred:
    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, record: object, owner: type | None = None) -> Any:
        if record is None:
            raise AttributeError(self._name)  # So the dataclass sees no default.
        if callable(value := vars(record)[self._name]):
            value = vars(record)[self._name] = value()
        return value

    def __set__(self, record: object, value: object) -> None:
        vars(record)[self._name] = value


def deferred() -> Any:
    """A required field that takes its value, or a function without arguments that returns it."""
    return _Deferred()
