from .calls import draw

PINNED = {
    "latin": (draw(7, 333, method="latin"), "ac9f942a2075"),
    "latin sets": (
        draw(20, 100, method="latin", set_size=30, scramble=False),
        "f07c7792d2eb",
    ),
    "latin net": (draw(3, 2**18, method="latin"), "c9120f24c3e3"),
    "latin lattice": (
        draw(9, 30_000, method="latin", axis_weights=range(1, 10)),
        "f62b39af1107",
    ),
}
