"""The README's picture."""

import numpy as np
import strew
from common import save
from matplotlib import pyplot

x = strew.design(40, 2, rng=1)
figure, axes = pyplot.subplots(1, 3, figsize=(10.5, 3.7))
titles = ["random", "strew.design(40, 2)", "strew.extend(x, 40)"]
designs = [np.random.default_rng(1).random((40, 2)), x, strew.extend(x, 40, rng=2)]
for ax, title, points in zip(axes, titles, designs, strict=True):
    ax.scatter(*points[:40].T, 28, "#1f5fa8")
    ax.scatter(*points[40:].T, 32, "#e8710a", marker="^")
    ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect="equal")
    ax.set_title(title, family="monospace", size=12)
save(figure, "first_look")
