"""What the benchmarks share: timing, tables, and running sections by name."""

import csv
import platform
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import strew

HERE = Path(__file__).parent
PICTURES = HERE.parent / "docs" / "pictures"


def timed(call, repeats=1):
    """The last answer, and the median of the seconds taken."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = call()
        seconds.append(time.perf_counter() - start)
    return answer, float(np.median(seconds))


def in_fresh_process(expression):
    """The array that the expression gives, its seconds, and the process's peak megabytes."""
    script = f"""
import io, re, sys, time, numpy as np, strew
start = time.perf_counter()
x = {expression}
seconds = time.perf_counter() - start
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(seconds, int(peak) / 1024, x.shape[-1], file=sys.stderr)
sys.stdout.buffer.write(x.tobytes())
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    seconds, megabytes, d = map(float, done.stderr.split())
    return np.frombuffer(done.stdout).reshape(-1, int(d)), seconds, megabytes


def assert_latin(x):
    n = len(x)
    assert np.all(np.sort(np.floor(x * n), axis=0) == np.arange(n)[:, None]), "not Latin"


def records(name):
    with (HERE / "records" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def header(*names):
    print("\n| " + " | ".join(names) + " |\n|" + "---|" * len(names))


def row(*cells):
    texts = [f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells]
    print("| " + " | ".join(texts) + " |", flush=True)


def run(*sections):
    """Runs the sections named on the command line, or all of them."""
    by_name = {section.__name__: section for section in sections}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"unknown sections {sorted(unknown)}; choose from {list(by_name)}")
    print(f"{platform.machine()}, {strew.simd_level()}, {strew.default_threads()} threads")
    for name in sys.argv[1:] or by_name:
        print(f"\n## {name}: {by_name[name].__doc__}")
        by_name[name]()
