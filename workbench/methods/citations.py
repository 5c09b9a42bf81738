"""Citations, and those that several families of methods share."""

from typing import NamedTuple


class Citation(NamedTuple):
    name: str  # as in the text
    reference: str  # as in the list of references


ALEXOPOULOS_2007 = Citation(
    "Alexopoulos 2007",
    "Alexopoulos, C. (2007). Statistical analysis of simulation output: state of the art. Proceedings of the "
    "2007 Winter Simulation Conference.",
)
DINGEC_2015 = Citation(
    "Dingeç et al. 2015",
    "Dingeç, K. D., Alexopoulos, C., Goldsman, D., Wilson, J. R., Chiu, W. and Aktaran-Kalaycı, T. (2015). "
    "Jackknifed variance estimators for simulation output analysis. Proceedings of the 2015 Winter Simulation "
    "Conference.",
)
GEYER_1992 = Citation(
    "Geyer 1992",
    "Geyer, C. J. (1992). Practical Markov chain Monte Carlo. Statistical Science 7(4), 473–483.",
)
MEKETON_1984 = Citation(
    "Meketon and Schmeiser 1984",
    "Meketon, M. S. and Schmeiser, B. W. (1984). Overlapping batch means: something for nothing? Proceedings "
    "of the 1984 Winter Simulation Conference, 227–230.",
)
