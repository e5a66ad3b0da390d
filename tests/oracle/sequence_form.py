"""The oracle's game as matrices, and its value by the textbook linear program."""

import numpy as np
from scipy import sparse


def _walk(node, last=("", "")):
    """Every node, with the line that ends in each player's latest action."""
    yield node, last
    for child in node.children.values():
        yield from _walk(child, tuple(child.line if node.player == p else last[p] for p in (0, 1)))


def _indices(oracle, player):
    """{line: the index of each hand's sequence}; the line "" is the empty sequence."""
    indices = {"": [0] * len(oracle.hands[player])}
    for index, (_, line) in enumerate(oracle.sequences(player)[1:], start=1):
        indices.setdefault(line, []).append(index)
    return indices


def _size(oracle, player):
    return len(oracle.sequences(player))


def payoff_matrix(oracle):
    oop, ip = _indices(oracle, 0), _indices(oracle, 1)
    rows, columns, entries = [], [], []
    for node, last in _walk(oracle.root):
        if not node.children:
            rows.append(np.repeat(oop[last[0]], len(oracle.hands[1])))
            columns.append(np.tile(ip[last[1]], len(oracle.hands[0])))
            entries.append(oracle.payoff(node).ravel())
    places = np.concatenate(rows), np.concatenate(columns)
    matrix = sparse.csr_array((np.concatenate(entries), places), shape=(_size(oracle, 0), _size(oracle, 1)))
    matrix.eliminate_zeros()
    return matrix


def realization(oracle, strategy, player):
    indices, plan = _indices(oracle, player), np.ones(_size(oracle, player))
    for node, last in _walk(oracle.root):
        if node.kind == "decision" and node.player == player:
            for child, column in zip(node.children.values(), oracle.behaviour(strategy, node).T, strict=True):
                plan[indices[child.line]] = plan[indices[last[player]]] * column
    return plan


def constraints(oracle, player):
    """(E, e) such that the player's strategies are the x >= 0 with E @ x = e."""
    indices, equations = _indices(oracle, player), [{0: 1.0}]
    for node, last in _walk(oracle.root):
        if node.kind != "decision" or node.player != player:
            continue
        fixed = oracle.locked(node)
        for place, hand in enumerate(oracle.hands[player]):
            parent = indices[last[player]][place]
            children = [indices[child.line][place] for child in node.children.values()]
            if hand in fixed:
                equations += [
                    {child: 1.0, parent: -p} for child, p in zip(children, fixed[hand], strict=True)
                ]
            else:
                equations.append({parent: -1.0} | dict.fromkeys(children, 1.0))
    cells = [(row, column, entry) for row, terms in enumerate(equations) for column, entry in terms.items()]
    rows, columns, entries = zip(*cells, strict=True)
    matrix = sparse.csr_array((entries, (rows, columns)), shape=(len(equations), _size(oracle, player)))
    return matrix, np.r_[1.0, np.zeros(len(equations) - 1)]


def value(oracle):
    """max f @ v over x >= 0 and v, with E @ x = e and F.T @ v <= A.T @ x."""
    from scipy.optimize import linprog

    payoff = payoff_matrix(oracle)
    # Entries near 1 keep the solver's absolute tolerances small beside them.
    scale = abs(payoff).max() or 1.0
    (e_matrix, e), (f_matrix, f) = constraints(oracle, 0), constraints(oracle, 1)
    result = linprog(
        np.r_[np.zeros(payoff.shape[0]), -f],
        A_ub=sparse.hstack([-payoff.T / scale, f_matrix.T]),
        b_ub=np.zeros(payoff.shape[1]),
        A_eq=sparse.hstack([e_matrix, sparse.csr_array((len(e), len(f)))]),
        b_eq=e,
        bounds=[(0, None)] * payoff.shape[0] + [(None, None)] * len(f),
        options={"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9},
    )
    assert result.success, result.message
    return -result.fun * scale
