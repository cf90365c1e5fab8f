"""The shared arithmetic."""

from bjqmc._core.numbers import power_of_two


def test_power_of_two_rounds_down_and_is_at_least_one():
    limits = [-5, 0, 0.5, 1, 1.9, 2, 255.9, 256, 2**70 - 1]
    assert [*map(power_of_two, limits)] == [1, 1, 1, 1, 1, 2, 128, 256, 2**69]
