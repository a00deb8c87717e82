"""Voronoi geometry by SciPy, over every mirror image and periodic image."""

import itertools

import numpy as np
from scipy.spatial import ConvexHull, HalfspaceIntersection, Voronoi


def nearest(places, x, periodic, norm=2):
    """The distance from each place to its nearest point."""
    direct = np.abs(np.atleast_2d(places)[:, None] - x)
    gaps = np.where(periodic, np.minimum(direct, 1 - direct), direct)
    return np.linalg.norm(gaps, norm, axis=2).min(axis=1)


def all_images(x, periodic):
    """The 3^d copies of Eliáš et al. (2020), section 4, the design itself first."""
    copies = [
        (column, column - 1, column + 1) if wraps else (column, -column, 2 - column)
        for column, wraps in zip(x.T, np.broadcast_to(periodic, x.shape[1]), strict=True)
    ]
    return np.vstack([np.column_stack(columns) for columns in itertools.product(*copies)])


def full_construction_radius(x, periodic):
    """For points in general position, off the walls."""
    vertices = Voronoi(all_images(x, periodic)).vertices
    inside = np.all(np.abs(vertices - 0.5) <= 0.5 + 1e-9, axis=1)
    return nearest(vertices[inside].clip(0, 1), x, periodic).max()


def cells(x, periodic):
    """The vertices of each point's cell, around the point. Takes any distinct points."""
    d = x.shape[1]
    wraps = np.broadcast_to(periodic, d)
    shifts = np.array(list(itertools.product(*[(0, -1, 1) if w else (0,) for w in wraps])))
    images = (x + shifts[:, None]).reshape(-1, d)
    for row, site in enumerate(x):
        steps = np.delete(images, row, axis=0) - site
        low, high = np.where(wraps, -0.5, -site), np.where(wraps, 0.5, 1 - site)
        normals = np.vstack([steps, np.eye(d), -np.eye(d)])
        limits = np.concatenate([np.sum(steps**2, axis=1) / 2, high, -low])
        if d == 1:
            ends = limits / normals[:, 0]
            yield site + np.array(
                [[ends[normals[:, 0] < 0].max()], [ends[normals[:, 0] > 0].min()]]
            )
        else:
            halfspaces = np.column_stack([normals, -limits])
            yield site + HalfspaceIntersection(halfspaces, 1e-3 * (low + high)).intersections


def covering_radius(x, periodic):
    x = np.unique(np.where(periodic, x % 1, x), axis=0)
    return max(
        np.linalg.norm(vertices - site, axis=1).max()
        for site, vertices in zip(x, cells(x, periodic), strict=True)
    )


def volumes(x, periodic):
    return np.array(
        [np.ptp(v) if x.shape[1] == 1 else ConvexHull(v).volume for v in cells(x, periodic)]
    )


def grid(side, d, ends=False):
    values = np.linspace(0, 1, side) if ends else (np.arange(side) + 0.5) / side
    return np.array(list(itertools.product(values, repeat=d)))


def degenerate_designs():
    rng = np.random.default_rng(1)
    line = np.linspace(0.1, 0.9, 7)[:, None]
    return {
        "one point": np.array([[0.3, 0.8]]),
        "one corner": np.zeros((1, 3)),
        "one dimension": rng.random((9, 1)),
        "one dimension, ends": np.array([[0.0], [1.0], [0.25]]),
        "fewer points than dimensions": rng.random((2, 4)),
        "as many points as dimensions": rng.random((3, 3)),
        "grid": grid(4, 2),
        "cubic grid": grid(3, 3),
        "grid in four dimensions": grid(2, 4),
        "grid on the faces": grid(3, 3, ends=True),
        "corners": grid(2, 2, ends=True),
        "lattice": (np.arange(13)[:, None] * [1, 5] % 13 + 0.5) / 13,
        "lattice through the origin": np.arange(21)[:, None] * [1, 4, 10] % 21 / 21,
        "duplicates": np.repeat(rng.random((5, 2)), 3, axis=0),
        "diagonal": line * np.ones(3),
        "along an axis": np.hstack([line, np.full_like(line, 0.5)]),
        "on faces": (rng.random((12, 3)) * 1.6 - 0.3).clip(0, 1),
        "cluster": 0.4 + 0.05 * grid(3, 2),
    }


def metrics(d):
    return [True, False, [k % 2 == 0 for k in range(d)]]
