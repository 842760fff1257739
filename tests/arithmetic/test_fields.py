import pytest
from flint import arb

from exactprofile.arithmetic.fields import BALL
from exactprofile.arithmetic.precision import working


@pytest.mark.parametrize("bits", [10, 53, 256, 1000])
def test_the_series_for_e1_holds_the_value_up_to_each_of_its_ends(bits):
    for x in map(arb, (1e-30, 0.4999, 0.5, 0.9999, 1, 1.4999, 1.5, 2.9999, 3, 50)):
        with working(bits):
            found = BALL.e1(x)
        with working(2 * bits + 200):
            assert found.contains(x.expint(1))
        assert found.rel_accuracy_bits() >= bits - 16
