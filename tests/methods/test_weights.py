from oracles import problem

from exactprofile import solve


def test_least_squares_weights_wait_until_the_rates_are_told_from_zero():
    plain = solve(problem(profile="exp(-z/0.003)"), 20, "ball", degree=3)
    for live_time in ({}, {"live_time": 100}):
        hidden = problem(profile="(1e80*sin(pi) + 1)*exp(-z/0.003)", **live_time)
        expected = solve(hidden.replace(profile="exp(-z/0.003)"), 20, "ball", degree=3).total
        found = solve(hidden, 20, "ball", degree=3).total
        assert abs(found.value - expected.value) <= found.radius + expected.radius
    assert expected.value != plain.total.value
