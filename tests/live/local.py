"""Live play in one process, without the service: solves and re-solves are kept in a dict."""

from poker.cards import HAND_NAMES, blocked_hands
from poker.lines import replay
from poker.spec import parse_spec
from solvers.play.advice import advise
from solvers.play.pot_odds import board_at
from solvers.play.resolve import resolve
from solvers.play.stages import stages_of
from solvers.run import solve
from solvers.solution.reader import SolutionReader


def reader_of(solution):
    return SolutionReader.of_bytes(b"".join(solution.record()))


class LocalPlayer:
    def __init__(self, document):
        self.spec = parse_spec(document)
        solution = solve(self.spec)
        self.result, self.reader = solution.result(), reader_of(solution)
        self.resolves = {}  # (bot, line) -> (result, reader)

    def situation(self, line):
        return replay(self.spec, line)

    def chain(self, situation):
        """The line's stages, and a reader for each."""
        stages, readers, bot = stages_of(self.spec, situation), [self.reader], situation.point.player
        for count, stage in enumerate(stages[1:], 2):
            if (bot, stage.departure) not in self.resolves:
                solution = resolve(stages[:count], readers, bot)
                self.resolves[bot, stage.departure] = solution.result(), reader_of(solution)
            readers.append(self.resolves[bot, stage.departure][1])
        return stages, readers

    def live_hands(self, situation):
        held = self.spec.beliefs[situation.point.player] * ~blocked_hands(board_at(self.spec, situation))
        return held.nonzero()[0]

    def advice(self, situation, off_tree, hands):
        """{move: a probability for each hand}, or None where translation has no answer."""
        if off_tree == "translate":
            return advise(stages_of(self.spec, situation)[0], self.reader, hands)
        stages, readers = self.chain(situation)
        return advise(stages[-1], readers[-1], hands)

    def strategy(self, line, hand, off_tree="resolve"):
        """{action id: probability} for one hand, by name."""
        situation = self.situation(line)
        advice = self.advice(situation, off_tree, [HAND_NAMES.index(hand)])
        return advice and {situation.action(move).id: float(advice[move][0]) for move in sorted(advice)}
