import numpy as np

from bjqmc import uniform_design

from .calls import choose, draw

OLD = np.arange(1, 61).reshape(20, 3) ** 2 % 61 / 61


def design(n, d, **options):
    return choose(uniform_design, n, d, effort=0.1, **options)


PINNED = {
    "design": (design(150, 4), "a3157f6ba46d"),
    "design, chains": (choose(uniform_design, 10, 3, method="MD"), "9002bcb5bc66"),
    "design, weights": (
        design(40, 3, method="WD", axis_weights=[1, 0.2, 3]),
        "d02d109749e0",
    ),
    "design, L2-star": (design(25, 5, method="L2-star"), "424c359fb3d9"),
    "design, levels": (design(70, 4, levels=[2, 3, 4, 5]), "ace538d5f42f"),
    "design, array": (design(25, 5, levels=5), "48640c21eaaa"),
    "design, existing": (
        design(5, 3, levels=[None, 4, None], existing=OLD),
        "ec24b71daf07",
    ),
    "random-cd": (draw(3, 20, optimization="random-cd"), "ad3429861414"),
}
