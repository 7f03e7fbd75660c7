"""Your algorithm: jSO with one step changed. Edit it, and `dvc repro` brings the report up to date.

Other steps to override are `size` and `weights`. delab's docs/extending.md lists them all.
"""

from dataclasses import dataclass

import numpy as np

import delab
from delab.algorithms import JSO


@delab.register("mine", "My jSO")
@dataclass
class Mine(JSO):
    tournament: int = 2  # a field is an option: mine[tournament=1] is jSO itself

    def pick_r1(self, pop):
        """For each individual, its first donor: the best of a few random ones."""
        r1 = super().pick_r1(pop)
        for _ in range(self.tournament - 1):
            rival = super().pick_r1(pop)
            r1 = np.where(pop.f[rival] < pop.f[r1], rival, r1)
        return r1
