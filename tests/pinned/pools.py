import numpy as np

from .calls import draw

FADING = 1 / np.arange(1, 41)

PINNED = {
    "sets": (draw(3, 600, set_size=300), "3fe99dcdb41a"),
    "paper": (draw(2, 900, set_size=90, method="paper"), "7206e62740d2"),
    "paper, wide": (
        draw(40, 32, set_size=32, method="paper", axis_weights=FADING),
        "3fef08261902",
    ),
}
