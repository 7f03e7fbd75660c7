"""jSO whose memory favours the F and CR of long successful steps, as in DISH."""

from dataclasses import dataclass

import numpy as np

import delab
from delab.algorithms import JSO


@delab.register("distance-jso", "jSO with distance weights")
@dataclass
class DistanceJSO(JSO):
    def weights(self, pop, plan, outcome):
        steps = outcome.trial - outcome.parent
        return np.sqrt(np.vecdot(steps, steps))  # their lengths
