from .calls import draw

PINNED = {
    "latin": (draw(7, 333, method="latin"), "dca44b98d512"),
    "latin sets": (
        draw(20, 100, method="latin", set_size=30, scramble=False),
        "2d613d6e4e1d",
    ),
    "latin net": (draw(3, 2**18, method="latin"), "918c1a287ae2"),
    "latin net, halved": (draw(4, 1100, method="latin", set_size=512), "632ec032f503"),
    "latin, wide": (draw(170, 2100, method="latin"), "467123f1acae"),
    "latin lattice": (
        draw(9, 30_000, method="latin", axis_weights=range(1, 10)),
        "d96eeeab02a2",
    ),
}
