from .calls import draw

PINNED = {
    "sequence": (draw(10, 60_000), "5fc2c007b254"),
    "short rows": (draw(3, 1000), "96cdbb435180"),
    "far and wide": (
        draw(70, 300, 2**63 + 5, axis_weights=[0] + [1] * 69, bits=64),
        "d4f9c91905b2",
    ),
}
