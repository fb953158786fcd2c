"""What a panel sees of the explorer in which it is mounted."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol

from ...data.measurements import Measurements
from ...experiments.experiment import Experiment

if TYPE_CHECKING:
    from ...sharing.runs import Run


class Host(Protocol):
    """Every method may be called from any thread, and none waits for a computation."""

    @property
    def experiment(self) -> Experiment:
        """The current settings."""

    def snapshot(self) -> "Run":
        """The run as far as it has been shown. Raises InputError while there are no data yet."""

    def open_run(self, run: "Run") -> None:
        """Show a saved run, with its timeline."""

    def open_data(self, data: Measurements, name: str) -> None:
        """Start again on these measurements, which have no true shape."""

    def open_experiment(self, experiment: Experiment, *, play: bool = False) -> None:
        """Start again on data simulated with these settings."""

    def report(self, text: str, *, error: bool = False) -> None:
        """Show one message, as plain text."""

    def guarded(self, callback: Callable[..., Any]) -> Callable[..., None]:
        """The callback, with its exceptions shown on screen instead of lost in a log."""
