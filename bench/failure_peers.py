"""The runs that a failure probability takes, beside OpenTURNS' active learning and Dakota's EGRA.

The peers get each problem in standard normal variables. Dakota is left out if it is not on the
path; conda-forge has it. SEEDS in the environment sets the number of seeds.
"""

import os
import re
import shutil
import subprocess
import tempfile
import threading
from pathlib import Path

import numpy as np
import openturns as ot
from common import header, row, run
from failure import answer, stacked
from openturns import experimental
from reliability import problem
from scipy.special import ndtr
from scipy.stats import qmc

SEEDS = int(os.environ.get("SEEDS", "3"))
GOAL = 0.05
BUDGETS = (10, 12, 14, 16, 20, 24, 28, 32, 40, 48, 64, 80, 100, 140, 200)
MOST_ADDED = 100

DAKOTA_INPUT = """
method global_reliability u_gaussian_process seed {seed}
  response_levels 0 distribution cumulative
variables normal_uncertain {d} means {d}*0 std_deviations {d}*1
interface fork analysis_drivers 'sh relay.sh'
responses response_functions 1 no_gradients no_hessians
"""


def in_scores(case):
    return lambda z: case.g(case.space.transform(ndtr(np.asarray(z))))


def openturns_errors(case, seed):
    """The relative error after each number of runs, up to its own stop: no U below 2."""
    ot.Log.Show(ot.Log.NONE)
    ot.RandomGenerator.SetSeed(seed)
    d, g = case.d, in_scores(case)
    model = ot.PythonFunction(d, 1, func_sample=lambda z: g(z)[:, None])
    event = ot.ThresholdEvent(
        ot.CompositeRandomVector(model, ot.RandomVector(ot.Normal(d))), ot.LessOrEqual(), 0.0
    )
    first = max(10, 2 * d + 2)
    z = 10 * qmc.LatinHypercube(d, seed=seed).random(first) - 5
    fitter = ot.GaussianProcessFitter(
        z, model(z), ot.MaternModel([3.0] * d, 2.5), ot.ConstantBasisFactory(d).build()
    )
    fitter.run()
    simulation = ot.StandardSpaceCrossEntropyImportanceSampling(event, 0.25)
    if case.regions > 1:  # one normal density cannot follow several regions
        simulation = ot.SubsetSampling(event)
    simulation.setMaximumOuterSampling(10)
    simulation.setBlockSize(1000)
    algorithm = experimental.ActiveLearningReliabilityAlgorithm(
        fitter, simulation, experimental.ActiveLearningUFunction(0.0, 2.0)
    )
    algorithm.setConvergenceCriterion(algorithm.ACTIVE_LEARNING)
    algorithm.setMaximumIterations(MOST_ADDED)
    algorithm.run()
    history = np.ravel(algorithm.getResult().getProbabilityHistory())
    return dict(enumerate(np.abs(history / case.probability - 1), first))


def dakota_answer(case, seed):
    """The runs and the relative error. Each run is asked for through a named pipe."""
    g, asked = in_scores(case), []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job.in").write_text(DAKOTA_INPUT.format(seed=seed + 1, d=case.d))
        (folder / "relay.sh").write_text('cat "$1" > question; cat answer > "$2"\n')
        os.mkfifo(folder / "question")
        os.mkfifo(folder / "answer")

        def serve():
            while lines := (folder / "question").read_text().splitlines():
                asked.append([float(line.split()[0]) for line in lines[1 : case.d + 1]])
                (folder / "answer").write_text(f"{g(asked[-1:])[0]:.17g}\n")

        server = threading.Thread(target=serve, daemon=True)
        server.start()
        done = subprocess.run(["dakota", "-i", "job.in"], cwd=name, capture_output=True, text=True)
        (folder / "question").write_text("")
        server.join()
    found = re.search(r"Probability Level.*\n.*\n\s*\S+\s+(\S+)", done.stdout)
    return len(asked), abs(float(found[1]) / case.probability - 1) if found else np.inf


def least_runs(budgets, errors_at):
    """The first budget at which the median error is within the goal, and is so at the next too."""
    before = None
    for n in budgets:
        if np.median(errors_at(n)) > GOAL:
            before = None
        elif before is None:
            before = n
        else:
            return before
    return "not reached"


def cell(runs, errors):
    return f"{np.median(runs):.0f} ({np.median(errors):.1%})"


def compared(name):
    case, seeds = problem(name, 0), range(SEEDS)
    ours = stacked([answer(name, 300, seed, rtol=GOAL) for seed in seeds])
    our_least = least_runs(
        [n for n in BUDGETS if n >= 2 * case.d + 6],
        lambda n: [answer(name, n, seed).error for seed in seeds],
    )
    theirs = [openturns_errors(case, seed) for seed in seeds]
    their_least = least_runs(
        range(min(theirs[0]), max(map(max, theirs)) + 2),
        lambda n: [errors[min(n, max(errors))] for errors in theirs],
    )
    stops = cell([max(own) for own in theirs], [own[max(own)] for own in theirs])
    dakota = "not run"
    if shutil.which("dakota"):
        dakota = cell(*zip(*(dakota_answer(case, seed) for seed in seeds), strict=True))
    return name, cell(ours.runs, ours.error), stops, dakota, our_least, their_least


def show(*names):
    header("problem", "strew, rtol=0.05", "OpenTURNS", "Dakota", "least: strew", "least: OpenTURNS")
    for name in names:
        row(*compared(name))


def runs():
    """the median runs until each stops, with the error then; and the least budget that gives 5%"""
    show("R-S", "RP22", "RP28", "RP53")


def harder():
    """the same on problems where the peers are slow, so that bench/run leaves it out"""
    show("RP25", "four-branch", "RP14", "RP8")


if __name__ == "__main__":
    run(runs, harder)
