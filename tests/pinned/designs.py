import numpy as np

from bjqmc import uniform_design

from .calls import choose, draw

OLD = np.arange(1, 61).reshape(20, 3) ** 2 % 61 / 61


def design(n, d, **options):
    return choose(uniform_design, n, d, effort=0.1, **options)


PINNED = {
    "design": (design(150, 4), "aceb2a770986"),
    "design, chains": (choose(uniform_design, 10, 3, method="MD"), "5d9ae597540d"),
    "design, weights": (
        design(40, 3, method="WD", axis_weights=[1, 0.2, 3]),
        "1539c0a76369",
    ),
    "design, L2-star": (design(25, 5, method="L2-star"), "4d5bf0163679"),
    "design, levels": (design(70, 4, levels=[2, 3, 4, 5]), "c78442d227b0"),
    "design, array": (design(25, 5, levels=5), "91e4c5fc19c5"),
    "design, many factors": (design(40, 60), "17e08d0d27b2"),
    "design, fraction": (design(64, 9, levels=[4] + [2] * 8), "d53023e24dc1"),
    "design, existing": (
        design(5, 3, levels=[None, 4, None], existing=OLD),
        "276e113cceea",
    ),
    "random-cd": (draw(3, 20, optimization="random-cd"), "fce5ecf30b45"),
}
