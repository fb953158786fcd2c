"""`study`: from a specification to its result, with progress shown and kept."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from .._support.errors import InputError, shown, whole_number
from .._support.output import PathLike, check_destination, expanded, write_atomically
from ..experiments.experiment import SETTINGS, Experiment
from ..sharing.replay.page import require_page_name
from .jobs import Tick
from .journal import Journal, journal_path, other_journals, saved_runs
from .replay import replay_bytes, require_replayable
from .results import Results
from .specification import Specification, read_table
from .storage import (
    checked_output,
    holds,
    made_by_this_code,
    rehearse,
    set_aside,
    stored_result,
    write_result,
)
from .sweep import sweep
from .versions import fingerprint

if TYPE_CHECKING:
    import xarray

_MOST_WORKERS = 512
_BAR = "{percentage:3.0f}%|{bar}| {n}/{total} runs, {elapsed} gone, {remaining} left{postfix}"


def study(
    specification: PathLike | Mapping[str, Any] | Experiment | None = None,
    /,
    *,
    vary: Mapping[str, Iterable[Any] | Mapping[str, Any]] | None = None,
    seeds: int | Iterable[int] | None = None,
    output: PathLike | None = None,
    replay: PathLike | None = None,
    scheduler: Any = None,
    workers: int | None = None,
    progress: bool = True,
    **settings: Any,
) -> "xarray.Dataset":
    """Invert simulated data for each combination of the varied settings and each noise seed.

        study(shape="kite", seeds=8, vary={"noise": [0, 0.05, 0.2], "directions": [1, 2, 4]})
        study(samples=64, vary={"noise": {"min": 0, "max": 0.2}, "shape": ["star", "kite"]})
        study("study.toml", output="result.nc", scheduler="tcp://10.0.0.1:8786")

    `specification` is a TOML file, the same keys as a mapping, or an `Experiment` to start from.
    `vary`, `seeds` and any settings given as keywords take precedence over it.

    `output` is a .nc or .csv file. With it, runs are saved as they finish, and the same call goes
    on where it stopped. `scheduler` is a Dask Client, cluster or address. Without it, `workers`
    processes are started on this machine, by default one for each core.

    `replay` is an .html file, for a page that shows a small study with a slider for each setting.

    The result has a dimension for each varied setting, and one for `seed`. With a range or
    `samples`, the settings are drawn by a Sobol sequence instead, along one dimension `sample`.
    """
    if workers is not None:
        workers = whole_number("workers", workers, at_least=1, at_most=_MOST_WORKERS)
        if scheduler is not None:
            raise InputError("workers counts local processes, and cannot go with a scheduler.")
    path = None if output is None else checked_output(output)
    plan = _specification(specification, vary, seeds, settings)
    if replay is not None:
        require_page_name(check_destination(replay))
        require_replayable(plan)
    result = _result(plan, path, progress, scheduler=scheduler, workers=workers)
    if replay is not None:
        write_atomically(replay, replay_bytes(result))
    return result


def _result(
    plan: Specification, path: Path | None, progress: bool, **where: Any
) -> "xarray.Dataset":
    """The result that is stored at `path`, or else one that is computed and stored there."""
    stamp = fingerprint(plan)

    def say(text: str) -> None:
        if progress:
            print(text, file=sys.stderr)

    earlier = stored_result(path) if path else None
    if earlier is not None and holds(earlier, plan):
        maker = "" if made_by_this_code(earlier) else ", made by another version"
        say(f"{path} already holds this study{maker}; delete it to run the study again.")
        return earlier
    results = Results(plan)
    with ExitStack() as stack:
        journal = (
            stack.enter_context(closing(_resumed(results, path, stamp, say))) if path else None
        )
        try:
            _run(results, journal, progress, **where)
        except BaseException:
            if journal and (done := results.done.sum()):
                say(f"{done} of {len(plan)} runs are saved; start the same study again to go on.")
            raise
    dataset = results.dataset()
    if path:
        if earlier is not None and not made_by_this_code(earlier):
            # This code could not make that result again.
            say(f"{path} held a study by another version, which is now {set_aside(path)}.")
        write_result(dataset, path)
        journal_path(path, stamp).unlink(missing_ok=True)
    if failed := results.count("failed"):
        first = results.scalars["reason"][results.scalars["verdict"] == "failed"][0]
        say(f"{failed} of {len(plan)} runs failed, and `reason` says why. The first: {first}")
    return dataset


def _specification(
    given: object, vary: object, seeds: object, settings: Mapping[str, Any]
) -> Specification:
    table: dict[str, Any]
    folder = Path()
    if isinstance(given, str | os.PathLike):
        path = expanded(given)
        table, folder = read_table(path), path.parent
    elif isinstance(given, Experiment):
        table = {name: getattr(given, name) for name in SETTINGS}
    elif isinstance(given, Mapping) or given is None:
        table = dict(given or {})
    else:
        raise InputError(
            f"A study is given by a TOML file, a mapping or an Experiment, not {shown(given)}."
        )
    if vary is not None:
        table["vary"] = vary
    replaced = set(vary) if isinstance(vary, Mapping) else set()
    if seeds is not None or "seed" in replaced or "seed" in settings:
        replaced |= {"seed", "seeds"}
    table = {name: value for name, value in table.items() if name not in replaced}
    if vary is None and isinstance(varied := table.get("vary"), Mapping):
        table["vary"] = {
            name: varied[name] for name in varied if name not in {*settings, *replaced}
        }
    if seeds is not None:
        table["seeds"] = seeds
    return Specification.of({**table, **settings}, folder)


def _resumed(results: Results, output: Path, stamp: str, say: Callable[[str], None]) -> Journal:
    """Take in the runs that an earlier attempt saved, and open its journal for more."""
    path = journal_path(output, stamp)
    try:
        for runs, outcome in saved_runs(path, stamp):
            results.add(runs, outcome)
        journal = Journal(path, stamp)
    except OSError as error:
        raise InputError(f"Cannot save runs beside {output}: {error.strerror}.") from None
    if done := results.done.sum():
        say(f"Resuming: {done} of {len(results.done)} runs were already saved.")
    for other in other_journals(output, stamp):
        say(f"{other} holds runs of another specification or version; they are not used.")
    return journal


def _run(results: Results, journal: Journal | None, progress: bool, **where: Any) -> None:
    with closing(sweep(results, **where)) as events:
        # The first event is a Tick. No bar is drawn before it, so that a refusal stands alone.
        if next(events, None) is None:
            return
        with tqdm(
            total=len(results.done),
            initial=int(results.done.sum()),
            bar_format=_BAR,
            # Runs differ in cost, so only the mean over all of them tells the time left.
            smoothing=0,
            miniters=0,
            mininterval=0.2 if sys.stderr.isatty() or "ipykernel" in sys.modules else 2,
            disable=not progress,
        ) as bar:
            for event in events:
                idle = isinstance(event, Tick) and not event.threads
                bar.set_postfix_str("waiting for workers" if idle else "", refresh=False)
                if isinstance(event, Tick):
                    bar.update(0)
                    continue
                job, outcome = event
                if journal:
                    journal.add(job.runs, outcome)
                bar.update(len(job.runs))
                rehearse()
