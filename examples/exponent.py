"""The effect of the exponent p, as Mašek (2018) argues it in section 3.2."""

import numpy as np
import strew
from common import save, sized
from matplotlib import pyplot

POWERS = {0.5: "below d", 2: "d", 3: "d + 1"}


def settled(n, p, periodic):
    method = strew.Dynamics(steps=sized(1500, 40))
    options = {"criterion": strew.Phi(p), "latin": False, "progress": False}
    return strew.design(n, 2, periodic=periodic, method=method, rng=1, **options)


figure, axes = pyplot.subplot_mosaic("abcE;defE", figsize=(12, 5.4), width_ratios=[1, 1, 1, 1.7])
sizes = np.array(sized([8, 16, 32, 64, 128, 256, 512, 1024], [8, 16]))
for (p, name), above, below in zip(POWERS.items(), "abc", "def", strict=True):
    for ax, periodic in ((axes[above], True), (axes[below], False)):
        ax.scatter(*settled(sized(300, 20), p, periodic).T, 7, clip_on=False)
        ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect="equal")
        ax.set_title(f"p = {p} ({name}), {'torus' if periodic else 'box'}")
    energies = np.array(
        [strew.score(settled(n, p, True), strew.Phi(p), periodic=True) ** p for n in sizes]
    )
    # In units of the spacing, a point's energy has a limit only if near pairs carry it.
    axes["E"].loglog(sizes, energies / sizes ** (1 + p / 2), ".-", label=f"p = {p} ({name})")
axes["E"].set(xlabel="n", title="energy of one point, at unit spacing")
axes["E"].legend()
save(figure, "exponent")
