"""The oracle against values worked by hand, another solver's, and itself."""

import numpy as np
import pytest

from tests.oracle import Oracle, random_spec, random_strategy
from tests.reference import overlaps, spec_of


def textbook_strategy(bluff, call):
    oracle = Oracle(spec_of("river-polar"))
    oop, ip = oracle.hands
    table = {
        "": {hand: [0, 1] if hand[0] == "A" else [1 - bluff, bluff] for hand in oop},
        "b100": dict.fromkeys(ip, (1 - call, call)),
        "x": dict.fromkeys(ip, (1, 0)),
        "x b100": {hand: [0, 1] if hand[0] == "A" else [1, 0] for hand in oop},
    }
    return oracle, table.__getitem__


def test_textbook_equilibrium():
    oracle, strategy = textbook_strategy(bluff=0.5, call=0.5)
    result = oracle.evaluate(strategy)
    assert result.ev == pytest.approx((75, 25))
    assert result.exploitability_pct == pytest.approx(0, abs=1e-12)
    assert oracle.hand_values(strategy, "")["AsAh"]["action_ev"] == pytest.approx([100, 150])
    kings = oracle.hand_values(strategy, "b100")["KsKh"]
    assert kings["action_ev"] == pytest.approx([0, 0], abs=1e-12)
    assert kings["equity"] == pytest.approx(1 / 3)


def test_never_bluffing_and_always_calling_is_exploited():
    oracle, strategy = textbook_strategy(bluff=0, call=1)
    result = oracle.evaluate(strategy)
    assert result.ev == pytest.approx((100, 0))
    assert result.best_response_ev == pytest.approx((100, 50))
    assert result.exploitability_pct == pytest.approx(25)


@pytest.mark.parametrize("name", ["river-polar", "river-blockers", "turn-polar"])
def test_linear_program_meets_the_reference(name):
    value = Oracle(spec_of(name)).equilibrium_ev()
    assert overlaps((value, value), name)


def test_a_lock_binds_the_linear_program():
    locks = [{"line": "b100", "strategy": {"c": 1}}]
    assert Oracle(spec_of("river-polar") | {"locks": locks}).equilibrium_ev() == pytest.approx(100)


@pytest.mark.parametrize(("street", "seed"), [("river", 1), ("river", 2), ("turn", 3)])
def test_tree_walk_matrix_and_hand_values_agree(street, seed):
    oracle = Oracle(random_spec(seed, street, hands=4))
    strategy = random_strategy(seed, oracle)
    result = oracle.evaluate(strategy)
    x, y = (oracle.realization(strategy, player) for player in (0, 1))
    assert oracle.pot * (0.5 + x @ oracle.matrix(dense=False) @ y) == pytest.approx(result.ev[0])
    assert sum(result.ev) == pytest.approx(oracle.pot)

    values = oracle.hand_values(strategy, "")
    shares = oracle.weights[0] * (oracle.compatible @ oracle.weights[1])
    evs = [values[hand]["ev"] if hand in values else 0 for hand in oracle.hands[0]]
    assert np.average(evs, weights=shares) == pytest.approx(result.ev[0])
    low, high = result.ev_oop_bounds
    assert low < oracle.equilibrium_ev() < high
