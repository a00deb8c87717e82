"""analyze, beside one undivided scrambled Sobol' net, OpenTURNS and scikit-learn."""

import functools
import itertools
import resource
import subprocess
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import strew
from answer_models import all_models, net_errors
from common import header, row, run, timed
from scipy.stats import gmean
from threadpoolctl import threadpool_limits

SEEDS = range(1000, 1030)
BUDGETS = (20, 64, 256)
FIGURES = ("mean", "sd", "95% quantile", "exceedance", "first-order", "total")
KINDS = ("smooth", "rough", "noisy", "spike")
MOST_RATIO = 100


def named(name):
    return next(model for model in all_models() if model.name == name)


@functools.cache
def default_design(n, d, seed):
    """As `Space.design` makes it for continuous variables."""
    return strew.design(n, d, rng=seed, threads=1)


def runs_of(model, n, seed):
    table = model.space.transform(default_design(n, model.space.d, seed))
    return table, model.results(table, np.random.default_rng([seed, n]))


@threadpool_limits.wrap(1)
def trials(name, n, seeds=SEEDS):
    """For each figure, an array by seed and input of: the error, the half-width, and 1 if the
    interval holds the truth."""
    model = named(name)
    truth, found = model.truth, {figure: [] for figure in FIGURES}
    truths = [truth.mean, truth.sd, truth.q95, truth.exceedance, truth.first_order, truth.total]
    for seed in seeds:
        own = strew.analyze(*runs_of(model, n, seed), model.space, rng=seed, threads=1)
        singles = [own.mean, own.sd, own.quantile(0.95), own.exceedance(truth.limit)]
        estimates = [*([one] for one in singles), own.first_order.values(), own.total.values()]
        for figure, group, true in zip(FIGURES, estimates, truths, strict=True):
            value, low, high = np.array([(e.value, *e.interval) for e in group]).T
            holds = (low <= true) & (true <= high)
            found[figure].append(np.column_stack([value - true, (high - low) / 2, holds]))
    # The spike's own indices cannot be worked out well enough to judge by.
    figures = FIGURES[:4] if model.kind == "spike" else FIGURES
    return {figure: np.array(found[figure]) for figure in figures}


def _of_all_budgets(name):
    return {(name, n): trials(name, n) for n in BUDGETS}


@functools.cache
def all_trials():
    for model in all_models():  # before the workers are forked, so that none repeats it
        assert model.truth.sd > 0
        for n, seed in itertools.product(BUDGETS, SEEDS):
            default_design(n, model.space.d, seed)
    with ProcessPoolExecutor() as pool:
        parts = pool.map(_of_all_budgets, [model.name for model in all_models()])
        return {case: found for part in parts for case, found in part.items()}


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def gains(model, n):
    """Of the mean, the sd and the quantile. A figure that both get exactly counts as 1."""
    ours = np.array([rms(all_trials()[model.name, n][figure][..., 0]) for figure in FIGURES[:3]])
    return ((net_errors(model, n) + 1e-300) / (ours + 1e-300)).clip(1 / MOST_RATIO, MOST_RATIO)


def groups():
    for kind in KINDS:
        models = [model for model in all_models() if model.kind == kind]
        yield f"{kind} ({len(models)})", models
        if held_out := [model for model in models if model.held_out]:
            yield f"{kind}, held out ({len(held_out)})", held_out


def errors():
    """root-mean-square error of the net over that of analyze on the default design"""
    header("models", *(f"{figure}, {n}" for figure in FIGURES[:3] for n in BUDGETS))
    each = [(model.name + " *" * model.held_out, [model]) for model in all_models()]
    for label, models in [*groups(), *each]:
        table = gmean([[gains(model, n) for n in BUDGETS] for model in models])
        row(label, *(f"{ratio:.3g}" for ratio in table.T.ravel()))


def intervals():
    """how often the 95% interval holds the truth (on the worst model), and its half-width over
    the root-mean-square error"""
    header("models", "runs", *FIGURES)
    for label, models in groups():
        for budgets in [*((n,) for n in BUDGETS), BUDGETS]:
            cells = [_interval_cell(models, budgets, figure) for figure in FIGURES]
            row(label, ", ".join(map(str, budgets)), *cells)


def _interval_cell(models, budgets, figure):
    if figure not in all_trials()[models[0].name, budgets[0]]:
        return ""
    found = [[all_trials()[model.name, n][figure] for n in budgets] for model in models]
    held = [np.mean([case[..., 2] for case in own]) for own in found]
    # A figure without any error has no ratio.
    cases = [case for own in found for case in own if case[..., 0].any()]
    widths = [min(case[..., 1].mean() / rms(case[..., 0]), MOST_RATIO) for case in cases]
    return f"{np.mean(held):.0%} ({min(held):.0%}), {gmean(widths):.1f}×"


def chaos_indices(model, table, y):
    """OpenTURNS' sparse polynomial chaos: least angle regression over some 500 terms, chosen by
    corrected leave-one-out error. It gets the inputs' own distributions."""
    import openturns as ot

    d = model.space.d
    distribution = model.openturns_distribution()
    order = ot.HyperbolicAnisotropicEnumerateFunction(d, 0.7 if d > 4 else 1.0)
    families = [
        ot.StandardDistributionPolynomialFactory(distribution.getMarginal(k)) for k in range(d)
    ]
    basis = ot.OrthogonalProductPolynomialFactory(families, order)
    selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
    algorithm = ot.FunctionalChaosAlgorithm(
        np.column_stack(list(table.values())),
        y[:, None],
        distribution,
        ot.FixedStrategy(basis, 500 if d > 2 else 150),
        ot.LeastSquaresStrategy(selection),
    )
    algorithm.run()
    found = ot.FunctionalChaosSobolIndices(algorithm.getResult())
    return np.array([[found.getSobolIndex(k), found.getSobolTotalIndex(k)] for k in range(d)]).T


@threadpool_limits.wrap(1)
def chaos_errors(name):
    model = named(name)
    truth = np.array([model.truth.first_order, model.truth.total])
    found = [chaos_indices(model, *runs_of(model, 256, seed)) for seed in SEEDS]
    return np.abs(found - truth).max(axis=(1, 2))


def indices():
    """the largest error of any first-order or total index at 256 runs; root-mean-square of seeds"""
    header("model", "analyze", "OpenTURNS", "ratio")
    ratios = []
    smooth = [model for model in all_models() if model.kind == "smooth"]
    own = [all_trials()[model.name, 256] for model in smooth]
    with ProcessPoolExecutor() as pool:
        peers = pool.map(chaos_errors, [model.name for model in smooth])
        for model, found, theirs in zip(smooth, own, map(rms, peers), strict=True):
            ours = rms(np.abs(np.hstack([found[figure][..., 0] for figure in FIGURES[4:]])).max(1))
            ratios.append(np.clip(theirs / ours, 1 / MOST_RATIO, MOST_RATIO))
            row(model.name + " *" * model.held_out, f"{ours:.2g}", f"{theirs:.2g}", ratios[-1])
    row("geometric mean", "", "", float(gmean(ratios)))


def fit_time():
    """the fit at 100 runs, beside scikit-learn's Gaussian process with one length an input"""
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel

    header(
        *("model", "analyze, s", "with every figure, s", "one fit, s", "scikit-learn, s"),
        *("over one fit", "its error over analyze's"),
    )
    from strew._surrogates.process import fit_process

    for name in ("Borehole", "Dette8D", "RobotArm", "Flood"):
        model, d = named(name), named(name).space.d
        table, y = runs_of(model, 100, 0)
        u, new = default_design(100, d, 0), np.random.default_rng(0).random((4000, d))
        truth = model.at(new)
        call = functools.partial(strew.analyze, table, y, model.space, rng=0)
        found, seconds = timed(call, 5)
        whole = timed(lambda call=call: call().as_dict(), 5)[1]
        z = (u - 0.5) * 12**0.5
        one = timed(functools.partial(fit_process, z, y, profiles=["analytic"]), 5)[1]
        kernel = ConstantKernel() * RBF(np.ones(d)) + WhiteKernel(1e-6, (1e-12, 1))
        theirs = GaussianProcessRegressor(kernel, normalize_y=True)
        with warnings.catch_warnings(), threadpool_limits(1):
            warnings.simplefilter("ignore")
            their_seconds = timed(functools.partial(theirs.fit, u, y), 5)[1]
        error = rms(found.predict(model.space.transform(new))[0] - truth)
        ratio = rms(theirs.predict(new) - truth) / error
        row(name, seconds, whole, one, their_seconds, their_seconds / one, ratio)


def many_rows():
    """random rows of the borehole model, with every figure"""
    header("rows", "seconds", "peak MB", "error of the mean, in sds", "that of the plain mean")
    for n in (2000, 10_000, 100_000):
        subprocess.run([sys.executable, __file__, "--rows", str(n)], check=True)


def _one_large_analysis(n):
    model = named("Borehole")
    table = model.space.transform(np.random.default_rng(0).random((n, 8)))
    y = model(table)
    found, seconds = timed(lambda: strew.analyze(table, y, model.space, rng=0).as_dict())
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    off = np.abs([found["mean"]["value"], y.mean()] - model.truth.mean) / model.truth.sd
    row(n, seconds, round(megabytes), *map(float, off))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--rows"]:
        _one_large_analysis(int(sys.argv[2]))
    else:
        run(errors, intervals, indices, fit_time, many_rows)
