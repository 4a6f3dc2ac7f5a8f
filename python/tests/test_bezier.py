import pickle

import numpy as np
import pytest
from conftest import CASES

import wetout
from wetout.bezier import Chain, Layout

LINE = Chain([[[0, 0], [1, 0], [2, 0]], [[2, 0], [3, 0], [4, 0]]])


def test_a_chain_is_its_polynomial():
    arch = pickle.loads(pickle.dumps(Chain([[[2, 0], [1, 2], [0, 0]]])))
    t = np.linspace(0, 1, 5)
    assert arch.point(t) == pytest.approx(np.column_stack([2 - 2 * t, 4 * t * (1 - t)]))
    assert arch.derivative(0.5).tolist() == [-2, 0] and arch.area() == pytest.approx(4 / 3)


def test_a_deformation_meets_its_layout():
    layout = Layout(LINE).hard(0).hard(1).prescribe_derivative("finish").keep_derivative("start")
    bent = layout.corner(1).factor().deform(LINE, [[0, 0], [2, 1], [0, 3]])
    assert bent.point([0, 1]) == pytest.approx(np.array([[0, 0], [2, 1]]))
    assert bent.derivative([0, 2]) == pytest.approx(np.array([[2, 0], [0, 3]]))


def test_a_front_is_given_an_area():
    front = next(wetout.Simulation(CASES / "two_gates.toml")).fronts.chains[0]
    loop = Chain(front.curves[..., :2], closed=front.closed)
    grown = Layout(loop).factor().enclose(loop, 2 * loop.area())
    assert grown.closed and grown.area() == pytest.approx(2 * loop.area()) and loop.area() > 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Chain([]), "at least one curve"),
        (lambda: Chain([[0, 1]]), "its shape is"),
        (lambda: Chain([[[0], [1]], [[2], [3]]]), "does not start where"),
        (lambda: LINE.point(np.nan), "NaN"),
        (lambda: Chain([np.eye(3)]).area(), "no area"),
        (lambda: Layout(Chain([np.zeros((100_000, 2))])), "over the limit"),
        (lambda: Layout(LINE).hard(3).factor(), "from 0 to 2"),
        (lambda: Layout(LINE).corner(-1), "out of range"),
        (lambda: Layout(LINE).keep_derivative("end"), "finish"),
        (lambda: Layout(LINE).hard(1).factor().deform(LINE, []), "takes 1 goals"),
        (lambda: Layout(LINE).hard(1).factor().deform(LINE, [[1, 2, 3]]), "2 coordinates"),
        (lambda: Layout(LINE).hard(1).hard(1).factor().deform(LINE, np.eye(2)), "contradict"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, words):
    with pytest.raises(wetout.InputError, match=words):
        call()
