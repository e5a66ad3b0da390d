from solvers.games.limit_poker import kuhn, leduc
from solvers.games.sparse import SparseGame


def load_game(name: str, **parameters: int) -> SparseGame:
    return {"kuhn": kuhn, "leduc": leduc}[name](**parameters)
