"""Battleship with ships of length 2, and a point for each ship sunk (Zhang and Sandholm 2020).

Each player places their ships in secret. They then take turns to shoot at a cell that they have not tried,
until the shots are used up or a fleet is sunk. Both see each shot, and whether it missed, hit or sank.
"""

import math
from typing import NamedTuple

from poker.errors import InputError
from solvers.games.builder import build_game, check_size
from solvers.games.extensive import Decision, Node
from solvers.games.sparse import SparseGame

_Fleet = tuple[int, ...]  # each ship as a mask of its cells


class _State(NamedTuple):
    fleets: tuple[_Fleet, _Fleet] = ((), ())
    fired: tuple[int, int] = (0, 0)  # masks of the cells that each player has shot at
    shown: str = ""  # the shots so far, in turn
    lead: int = 0


class _Battleship:
    def __init__(self, width: int, height: int, shots: int, ships: int) -> None:
        self._shots, self._ships = shots, ships
        self._cells = {1 << i: f"{chr(ord('a') + i % width)}{i // width + 1}" for i in range(width * height)}
        across = [(1 << i, 2 << i) for i in range(width * height) if (i + 1) % width]
        down = [(1 << i, 1 << (i + width)) for i in range(width * (height - 1))]
        self.berths = {a | b: self._cells[a] + self._cells[b] for a, b in across + down}

    def __call__(self, state: _State | int) -> Node:
        if isinstance(state, int):
            return state
        for player, fleet in enumerate(state.fleets):
            if len(fleet) < self._ships:
                return self._place(state, player)
        return self._shoot(state, int(state.fired[0].bit_count() > state.fired[1].bit_count()))

    def _own_ships(self, fleet: _Fleet) -> str:
        return f"ships {','.join([self.berths[ship] for ship in fleet]) or 'none'}"

    def _fits(self, taken: int, ships: int) -> bool:
        """Whether so many more ships can be placed, lest an early one leave them no room."""
        if not ships:
            return True
        return any(not berth & taken and self._fits(taken | berth, ships - 1) for berth in self.berths)

    def _place(self, state: _State, player: int) -> Decision:
        fleet, other = state.fleets[player], state.fleets[1 - player]
        taken, later = sum(fleet), self._ships - len(fleet) - 1
        free = [berth for berth in self.berths if not berth & taken and self._fits(taken | berth, later)]
        children = [_State((other, (*fleet, ship)) if player else ((*fleet, ship), other)) for ship in free]
        return Decision(player, self._own_ships(fleet), [self.berths[ship] for ship in free], children)

    def _shoot(self, state: _State, player: int) -> Decision:
        fleets, fired, shown, lead = state
        targets = fleets[1 - player]
        afloat = sum(targets) & ~fired[player]
        is_last = player == 1 and fired[1].bit_count() + 1 == self._shots
        actions, children = [], list[_State | int]()
        for cell, name in self._cells.items():
            if cell & fired[player]:
                continue
            tried, result = fired[player] | cell, "miss"
            if cell & afloat:
                result = "sunk" if any(ship & cell and ship & tried == ship for ship in targets) else "hit"
            score = lead + (1 - 2 * player) * (result == "sunk")
            actions.append(name)
            if is_last or cell == afloat:
                children.append(score)
            else:
                both = (fired[0], tried) if player else (tried, fired[1])
                children.append(_State(fleets, both, f"{shown} {name}:{result}", score))
        return Decision(player, self._own_ships(fleets[player]) + shown, actions, children)


def battleship(width: int = 3, height: int = 2, shots: int = 2, ships: int = 1) -> SparseGame:
    """Each player has `shots` shots and `ships` ships."""
    name, cells = f"battleship(width={width}, height={height}, shots={shots}, ships={ships})", width * height
    if 2 * ships > cells:
        raise InputError("ships", f"{ships} of length 2 do not fit on {cells} cells; at most {cells // 2} do")
    if shots > cells:
        raise InputError("shots", f"{shots} are more than the {cells} cells to shoot at")
    # Lower bounds on the placements, and on the orders of shots that sink no fleet.
    berths = 2 * cells - width - height
    placements = max(berths, math.factorial(min(ships, 20)))
    check_size(name, (placements * max(cells, math.perm(cells - 1, min(shots, cells - 1, 20)))) ** 2)
    return build_game(name, _Battleship(width, height, shots, ships), _State())
