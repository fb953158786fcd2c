"""Scatter Explorer in an environment of its own, .venv, which the first call makes.

    ./run          opens the explorer
    ./run test     runs the tests; further arguments go to pytest
    ./run setup    only makes the environment
    ./run ARGS     is `scatter-explorer ARGS`, such as `./run lab`

On Windows, write `py run.py` for `./run`. This file must parse in Python 3.6, so that an old
Python can look for a newer one.
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
LOCK = ROOT / "requirements.lock"
WINDOWS = os.name == "nt"
SCRIPTS = VENV / ("Scripts" if WINDOWS else "bin")
PYTHON = SCRIPTS / ("python.exe" if WINDOWS else "python")

#: The versions of Python 3 for which the lock has wheels, by system and processor.
#: tests/installing/test_locks.py checks them.
SERVED = {
    "linux x86_64": range(11, 15),
    "linux aarch64": range(11, 15),
    "macosx arm64": range(11, 15),
    "macosx x86_64": range(11, 14),
    "win amd64": range(11, 15),
}
# The wheels are for the usual build of CPython: 64 bits, and not free-threaded.
DESCRIBE = """
import platform, sys, sysconfig
system, *_, processor = sysconfig.get_platform().split("-")
usual = sys.implementation.name == "cpython" and sys.maxsize > 2**32
usual = usual and not sysconfig.get_config_var("Py_GIL_DISABLED")
print(system, platform.machine() if system == "macosx" else processor)
print(sys.version_info[1] if usual else 0)
"""


def refuse(sentence):
    print(sentence, file=sys.stderr)
    sys.exit(2)


def find_python():
    """The command of an interpreter that the lock serves: $PYTHON, or else the first found."""
    versions = SERVED["linux x86_64"]
    named = os.environ.get("PYTHON")
    others = [["py", f"-3.{n}"] if WINDOWS else [f"python3.{n}"] for n in reversed(versions)]
    for command in [[named]] if named else [[sys.executable], *others]:
        try:
            said = subprocess.check_output([*command, "-c", DESCRIBE], stderr=subprocess.DEVNULL)
            platform, version = said.decode().splitlines()
        except (OSError, ValueError, subprocess.CalledProcessError):
            continue
        # On any other platform, pip may yet be able to build what has no wheel.
        versions = SERVED.get(platform, versions)
        if int(version) in versions:
            return command
    return refuse(
        f"The locked packages need a 64-bit Python from 3.{versions[0]} to 3.{versions[-1]}, "
        + (f"which {named} is not; " if named else "and none was found; ")
        + "install one, or name it in the variable PYTHON."
    )


def set_up():
    # An environment holds absolute paths, so a moved checkout needs a new one.
    wanted = hashlib.sha256(os.fsencode(ROOT) + LOCK.read_bytes()).hexdigest()
    stamp = VENV / "made-from"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    python = find_python()
    print(f"Installing into {VENV}. This happens once and takes a minute or two.", file=sys.stderr)
    install = [PYTHON, "-m", "pip", "install", "--quiet", "--no-deps"]
    for command in (
        [*python, "-m", "venv", "--clear", VENV],
        [*install, "--requirement", LOCK],
        [*install, "--no-build-isolation", "--editable", ROOT],
        # With PYTHONDONTWRITEBYTECODE set, as in many images, each start would compile the source.
        [PYTHON, "-m", "compileall", "-q", ROOT / "scatter_explorer"],
    ):
        if subprocess.call([str(part) for part in command], stdout=sys.stderr):
            refuse("The installation failed for the reason above; the next call tries again.")
    stamp.write_text(wanted)


def become(*arguments):
    """Hand over to the environment's Python."""
    command = [str(PYTHON), *arguments]
    os.environ["PATH"] = f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}"
    if not WINDOWS:
        os.execv(command[0], command)
    # There `execv` would give the prompt back at once. Ctrl-C reaches the child by itself.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


def main(arguments):
    set_up()
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        # A notebook's cells, and a file's tests, stay together in one process.
        parallel = ["--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
        # By default the files with the fewest tests would come last, and those are the slowest.
        parallel.append("--no-loadscope-reorder")
        become("-m", "pytest", *parallel, *arguments[1:])
    elif arguments[:1] != ["setup"]:
        # With -P, the user's own files in this folder cannot stand in for a module.
        become("-P", "-m", "scatter_explorer", *arguments)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
