"""The force loop, particle dynamics and free points."""

import ctypes
import itertools
import subprocess
import tempfile
import time

import numpy as np
import strew
from common import HERE, header, in_fresh_process, row, run, timed
from scipy.spatial import cKDTree


def compiled(name, *flags):
    with tempfile.TemporaryDirectory() as folder:
        library = f"{folder}/{name}.so"
        command = [
            "cc",
            "-O2",
            "-shared",
            "-fPIC",
            *flags,
            HERE / f"{name}.c",
            "-lm",
            "-o",
            library,
        ]
        subprocess.run(command, check=True)
        return getattr(ctypes.CDLL(library), name)


def peak_operations():
    width, flag = {"avx2": (32, "-mavx2"), "avx512": (64, "-mavx512f")}.get(
        strew.simd_level(), (16, "-O2")
    )
    peak = compiled("peak", flag, f"-DBYTES={width}", "-ffp-contract=off")
    peak.restype = ctypes.c_double
    sink = np.arange(1, 7, dtype=np.float32)
    count, seconds = timed(lambda: peak(ctypes.c_long(10**7), ctypes.c_float(1), sink.ctypes), 9)
    return count / seconds


def force_loop():
    """4000×5, periodic, p = 6; medians of 41 interleaved calls"""
    n, d = 4000, 5
    x = np.random.default_rng(1).random((n, d))
    scalar = compiled("scalar_forces", "-fno-tree-vectorize")

    def baseline():
        out = np.zeros_like(x)
        scalar(x.ctypes, n, d, ctypes.c_double(6), out.ctypes)
        return out

    expected, slow = timed(baseline, 5)
    peak = peak_operations()
    # For each ordered pair: 8 for each axis, and 13 for the power, its limits and the sums.
    operations = n * n * (8 * d + 13)
    print(f"\nscalar C: {slow:.3f} s; one core's peak: {peak / 1e9:.0f} GFLOP/s in float32")
    header("type", "threads", "seconds", "times the scalar loop", "times one thread", "of peak")
    for dtype in (np.float32, np.float64):
        times = {1: [], 2: []}
        for _, threads in itertools.product(range(41), times):
            start = time.perf_counter()
            found = strew.forces(x, periodic=True, dtype=dtype, threads=threads)
            times[threads].append(time.perf_counter() - start)
            assert np.abs(found - expected).max() < 1e-4 * np.abs(expected).max()
        for threads, seconds in ((t, np.median(s)) for t, s in times.items()):
            share = operations / seconds / (peak * threads * 4 / dtype().itemsize)
            speedup = np.median(times[1]) / seconds
            row(dtype.__name__, threads, seconds, slow / seconds, speedup, f"{share:.0%}")


def scaling():
    """method="dynamics", latin=False, in a fresh process"""
    header("n×d", "seconds", "times the row above", "peak MB", "smallest distance · n^(1/d)")
    for d in (2, 3):
        before = None
        for n in (10_000, 100_000):
            call = f"strew.design({n}, {d}, method='dynamics', latin=False, rng=1)"
            x, seconds, megabytes = in_fresh_process(call)
            nearest = cKDTree(x, boxsize=1).query(x, 2)[0][:, 1].min() * n ** (1 / d)
            row(f"{n}×{d}", seconds, seconds / before if before else "", megabytes, nearest)
            before = seconds


def phi(n, d, periodic=True, rng=1, **options):
    x, seconds = timed(
        lambda: strew.design(n, d, criterion="phi", periodic=periodic, rng=rng, **options)
    )
    return strew.score(x, "phi", periodic=periodic), seconds


def cutoff():
    """φ with the default cut-off over φ with all pairs"""
    header("n×d", "periodic", "ratio", "seconds", "seconds with all pairs")
    for (n, d), periodic in itertools.product([(2000, 3), (3000, 2)], (True, False)):
        cut, whole = (
            phi(
                n,
                d,
                periodic,
                latin=False,
                method=strew.Dynamics(cutoff=c, polish=False, steps=1000),
            )
            for c in (None, np.inf)
        )
        row(f"{n}×{d}", periodic, f"{cut[0] / whole[0]:.4f}", cut[1], whole[1])


def free():
    """periodic φ of free points over that of the default Latin design (seconds)"""
    methods = {"auto": "auto", "dynamics alone": strew.Dynamics(polish=False), "smooth": "smooth"}
    header("n×d", *methods)
    for n, d in [(10, 2), (55, 2), (1000, 2), (128, 3), (2000, 3), (100, 5), (30, 6), (300, 10)]:
        latin, _ = phi(n, d)
        results = [phi(n, d, latin=False, method=method) for method in methods.values()]
        row(f"{n}×{d}", *(f"{value / latin:.4f} ({seconds:.2g})" for value, seconds in results))


def rotation():
    """periodic φ of latinized dynamics over that of the default Latin design; means of 8 seeds"""
    angles = [0, 1, 3, 10]
    header("n×d", "polish", *(f"{angle}°" for angle in angles))
    for (n, d), polish in itertools.product([(30, 2), (120, 2), (54, 3), (64, 5)], (False, True)):
        methods = [strew.Dynamics(rotation=angle, polish=polish) for angle in angles]
        means = [np.mean([phi(n, d, rng=s, method=m)[0] for s in range(8)]) for m in methods]
        row(f"{n}×{d}", polish, *(f"{mean / phi(n, d)[0]:.4f}" for mean in means))


if __name__ == "__main__":
    run(force_loop, scaling, cutoff, free, rotation)
