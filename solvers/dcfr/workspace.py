"""The threads' working memory.

A core's prefetcher reads on past the end of an array, by several of whatever stride it has seen. If another
core is writing there, the lines go back and forth, which can cost a sixth of the speed. Hence the gaps.
"""

import numpy as np

from solvers.dcfr.layout import Layout
from solvers.dcfr.plan import TILE
from solvers.dcfr.state import Scratch, aligned_zeros

_GAP = 4096  # floats
_GAP_STRIDES = 16


class Workspace:
    def __init__(self, layout: Layout) -> None:
        self.scratch: list[tuple[Scratch, Scratch]] = []  # each thread's, for the trunk and for the blocks
        self.sums = np.zeros((0, 0))  # [thread, port and hand]: see `pooling`
        self._layout = layout
        self._trunk_showdown, self._trunk_lanes = aligned_zeros(*layout.lane_sizes(trunk=True))

    def equip(self, threads: int) -> None:
        layout = self._layout
        if len(self.sums) < threads:
            size = layout.sums_size()
            if size and threads > 1:
                size += _GAP_STRIDES * max(layout.tiles) * TILE
            self.sums = aligned_zeros(2 * threads * size)[0].view(np.float64).reshape(threads, size)
        while len(self.scratch) < threads:
            gap = _GAP if self.scratch else 0
            _, slots, stage, holding, shifts, showdown, lanes, _ = aligned_zeros(
                gap, *layout.thread_sizes(), *layout.lane_sizes(trunk=False), gap
            )
            own = Scratch(slots, stage, holding, shifts, showdown, lanes, layout.batch_size)
            self.scratch.append((own._replace(showdown=self._trunk_showdown, lanes=self._trunk_lanes), own))
