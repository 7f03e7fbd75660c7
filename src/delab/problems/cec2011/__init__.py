"""The ten real-world problems of CEC2011 that the CoBiDE and DEEP papers use."""

import numpy as np

from delab.arrays import Floats
from delab.problems.base import Definition, Suite
from delab.problems.cec2011 import dispatch, messenger, potentials, pricing, signals

_PROBLEMS = {  # the objective, a function of one point, and its box
    "fm_sound": (signals.fm_sound, signals.FM_SOUND_BOX),
    "radar_polyphase": (signals.radar_polyphase, signals.RADAR_BOX),
    "transmission_pricing": (pricing.transmission_pricing, pricing.PRICING_BOX),
    "ded_5": (dispatch.ded_5, dispatch.DED_BOX),
    "eld_40": (dispatch.eld_40, dispatch.ELD_BOX),
    "hydrothermal_1": (dispatch.hydrothermal_1, dispatch.HYDROTHERMAL_BOX),
    "hydrothermal_2": (dispatch.hydrothermal_2, dispatch.HYDROTHERMAL_BOX),
    "messenger": (messenger.messenger, messenger.MESSENGER_BOX),
    "lennard_jones": (potentials.lennard_jones, potentials.ATOM_BOX),
    "tersoff_si_c": (potentials.tersoff_si_c, potentials.ATOM_BOX),
}


def _define(function: str, dim: int) -> Definition:
    objective, box = _PROBLEMS[function]

    def values(points: Floats) -> Floats:
        return np.fromiter(map(objective, points), np.float64, len(points))

    return Definition(values, box)


SUITE = Suite(
    "cec2011",
    kinds=dict.fromkeys(_PROBLEMS, "real-world"),
    define=_define,
    own_dims={name: len(box) for name, (_, box) in _PROBLEMS.items()},
)
