"""The works behind comparisons."""

from workbench.methods.citations import Citation

FIELLER_1954 = Citation(
    "Fieller 1954",
    "Fieller, E. C. (1954). Some problems in interval estimation. Journal of the Royal Statistical Society B "
    "16(2), 175–185.",
)
HSU_1996 = Citation(
    "Hsu 1996",
    "Hsu, J. C. (1996). Multiple Comparisons: Theory and Methods. Chapman & Hall.",
)


KIM_2001 = Citation(
    "Kim and Nelson 2001",
    "Kim, S.-H. and Nelson, B. L. (2001). A fully sequential procedure for indifference-zone selection in simulation. "
    "ACM Transactions on Modeling and Computer Simulation 11(3), 251–273.",
)
