from .calls import draw

PINNED = {
    "sequence": (draw(10, 60_000), "0b45237128a5"),
    "short rows": (draw(3, 1000), "1f5a1e5d1751"),
    "far and wide": (
        draw(70, 300, 2**63 + 5, axis_weights=[0] + [1] * 69, bits=64),
        "16abdc322dd1",
    ),
}
