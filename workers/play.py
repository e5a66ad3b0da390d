"""The job that re-solves a line below a wager that the tree lacks."""

from poker.lines import replay
from poker.spec import parse_spec
from poker.tree import IP, PLAYERS
from solvers.play.resolve import resolve
from solvers.play.stages import stages_of
from solvers.run import solve
from solvers.solution.reader import SolutionReader
from workers.job import Job, Solved
from workers.orders import REHEARSAL
from workers.records import RecordLostError


def run_resolve(job: Job) -> Solved:
    readers = []
    for parent_id, ticket in job.arguments["parents"]:
        parent = job.store.use(parent_id)
        if parent is None or parent.ticket != ticket:
            raise RecordLostError
        readers.append(SolutionReader(job.store.record(parent).read))
    stages = stages_of(job.spec, replay(job.spec, job.arguments["line"]))
    bot = PLAYERS.index(job.arguments["bot"])
    return resolve(
        stages, readers, bot, threads=job.threads, on_progress=job.on_progress, cancelled=job.cancelled
    )


def warm_up() -> None:
    spec = parse_spec(REHEARSAL)
    reader = SolutionReader.of_bytes(b"".join(solve(spec).record()))
    resolve(stages_of(spec, replay(spec, "b77")), [reader], IP).result()
