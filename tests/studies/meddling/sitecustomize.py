"""Loaded into the tests' workers, to log their work and to make it wait, fail or crash.

$STUDY_MEDDLING names a folder. While it holds a file `hold`, runs with a seed from 2 up wait.
"""

import os
import sys
import time
from pathlib import Path

FAILS, CRASHES = 13, 14


def meddle(folder):
    from scatter_explorer.studies import work

    simulate, invert = work.exact_fields, work._outcome

    def log(name):
        with (folder / name).open("a") as file:
            print(os.getpid(), file=file)

    def exact_fields(shape, layout, *others):
        if len(layout[0].receivers) == FAILS:
            raise MemoryError("made to fail")
        log("simulated")
        return simulate(shape, layout, *others)

    def outcome(experiment, clean):
        if experiment.roll_off == FAILS:
            raise FloatingPointError("made to fail")
        if experiment.roll_off == CRASHES:
            os._exit(9)
        if experiment.seed >= 2 and (folder / "hold").exists():
            log("held")
            while (folder / "hold").exists():
                time.sleep(0.02)
        log("inverted")
        print("What a worker prints must disturb nothing.", flush=True)
        return invert(experiment, clean)

    work.exact_fields, work._outcome = exact_fields, outcome


if "worker" in sys.orig_argv or "scatter_explorer.studies.local_worker" in sys.orig_argv:
    meddle(Path(os.environ["STUDY_MEDDLING"]))
