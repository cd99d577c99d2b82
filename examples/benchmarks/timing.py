"""Run each contender in a fresh process, on one thread, and report its time and memory."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
_CHILD = """
import json, resource, runpy, sys
function = runpy.run_path(sys.argv[1])[sys.argv[2]]
found = function(*json.loads(sys.argv[3]))
unit = 1e6 if sys.platform == "darwin" else 1e3
megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
print("\\nRESULT", json.dumps(found | {"megabytes": megabytes}), flush=True)
"""


def environment():
    # As after an installation, modules are compiled once and not on every start.
    kept = {name: own for name, own in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return kept | ONE_THREAD | {"PYTHONPATH": str(Path(__file__).parent)}


def apart(function, *arguments):
    """The dict that `function(*arguments)` returns, with the peak memory of its process."""
    file = function.__code__.co_filename
    command = [sys.executable, "-c", _CHILD, file, function.__name__, json.dumps(arguments)]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True)
    if "\nRESULT" not in done.stdout:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout.partition("\nRESULT")[2].splitlines()[0])


def best_of(repeats, work):
    """The least time that `work()` takes, and what it returns."""
    times = []
    for _ in range(repeats):
        found, start = None, time.perf_counter()
        found = work()
        times.append(time.perf_counter() - start)
    return min(times), found


def whole(*arguments, repeats=1, threads=1):
    """The least time of a whole Python process with these arguments, and its peak memory."""
    variables = environment() | dict.fromkeys(ONE_THREAD, str(threads))

    def run():
        with tempfile.TemporaryFile() as output:
            command = [sys.executable, *map(str, arguments)]
            process = subprocess.Popen(command, env=variables, stdout=output, stderr=output)
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                output.seek(0)
                raise RuntimeError(output.read()[-2000:].decode())
        return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)

    seconds, megabytes = best_of(repeats, run)
    return {"seconds": seconds, "megabytes": megabytes}


def beside(title, own, peer, name):
    """Print two measurements, and their ratios."""
    print(
        f"{title}: {own['seconds']:.2f} s in {own['megabytes']:.0f} MB; {name}: "
        f"{peer['seconds']:.2f} s in {peer['megabytes']:.0f} MB; ratios "
        f"{own['seconds'] / peer['seconds']:.2f} and {own['megabytes'] / peer['megabytes']:.2f}",
        flush=True,
    )
