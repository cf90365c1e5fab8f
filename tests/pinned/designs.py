import numpy as np

from bjqmc import uniform_design

from .calls import choose, draw

OLD = np.arange(1, 61).reshape(20, 3) ** 2 % 61 / 61


def design(n, d, **options):
    return choose(uniform_design, n, d, effort=0.1, **options)


PINNED = {
    "design": (design(150, 4), "4b068230a40e"),
    "design, chains": (choose(uniform_design, 10, 3, method="MD"), "1dbd7fd55d0c"),
    "design, weights": (
        design(40, 3, method="WD", axis_weights=[1, 0.2, 3]),
        "b9c425997825",
    ),
    "design, L2-star": (design(25, 5, method="L2-star"), "2ef21156eb6c"),
    "design, levels": (design(70, 4, levels=[2, 3, 4, 5]), "082afa70e776"),
    "design, array": (design(25, 5, levels=5), "f928d8c13040"),
    "design, existing": (
        design(5, 3, levels=[None, 4, None], existing=OLD),
        "30ceb2c754f9",
    ),
    "random-cd": (draw(3, 20, optimization="random-cd"), "ad3429861414"),
}
