"""The works that methods paragraphs cite: how each is named in the text, and in the list of references."""

CITATIONS = {
    "alexopoulos2007": (
        "Alexopoulos 2007",
        "Alexopoulos, C. (2007). Statistical analysis of simulation output: state of the art. Proceedings of the 2007 "
        "Winter Simulation Conference.",
    ),
    "alexopoulos2010": (
        "Alexopoulos et al. 2010",
        "Alexopoulos, C., Antonini, C. F., Goldsman, D. and Meterelliyoz, M. (2010). Performance of folded variance "
        "estimators for simulation. ACM Transactions on Modeling and Computer Simulation 20(3), article 11.",
    ),
    "dingec2015": (
        "Dingeç et al. 2015",
        "Dingeç, K. D., Alexopoulos, C., Goldsman, D., Wilson, J. R., Chiu, W. and Aktaran-Kalaycı, T. (2015). "
        "Jackknifed variance estimators for simulation output analysis. Proceedings of the 2015 Winter Simulation "
        "Conference.",
    ),
    "fieller1954": (
        "Fieller 1954",
        "Fieller, E. C. (1954). Some problems in interval estimation. Journal of the Royal Statistical Society B "
        "16(2), 175–185.",
    ),
    "fishman1980": (
        "Fishman 1980",
        "Fishman, G. S. (1980). A perspective and proposal for the initial transient problem in simulation. Technical "
        "Report 80-6, University of North Carolina at Chapel Hill.",
    ),
    "geyer1992": (
        "Geyer 1992",
        "Geyer, C. J. (1992). Practical Markov chain Monte Carlo. Statistical Science 7(4), 473–483.",
    ),
    "goldsman1999": (
        "Goldsman et al. 1999",
        "Goldsman, D., Kang, K. and Seila, A. F. (1999). Cramér-von Mises variance estimators for simulations. "
        "Operations Research 47, 299–309.",
    ),
    "heidelberger1981": (
        "Heidelberger and Welch 1981",
        "Heidelberger, P. and Welch, P. D. (1981). A spectral method for confidence interval generation and run length "
        "control in simulations. Communications of the ACM 24, 233–245.",
    ),
    "hsu1996": ("Hsu 1996", "Hsu, J. C. (1996). Multiple Comparisons: Theory and Methods. Chapman & Hall."),
    "iglehart1975": (
        "Iglehart 1975",
        "Iglehart, D. L. (1975). Simulating stable stochastic systems, V: comparison of ratio estimators. Naval "
        "Research Logistics Quarterly 22, 553–565.",
    ),
    "meketon1984": (
        "Meketon and Schmeiser 1984",
        "Meketon, M. S. and Schmeiser, B. W. (1984). Overlapping batch means: something for nothing? Proceedings of "
        "the 1984 Winter Simulation Conference, 227–230.",
    ),
    "munoz1997": (
        "Muñoz and Glynn 1997",
        "Muñoz, D. F. and Glynn, P. W. (1997). A batch means methodology for estimation of a nonlinear function of a "
        "steady-state mean. Management Science 43(8), 1121–1135.",
    ),
    "nelson1990": (
        "Nelson 1990",
        "Nelson, B. L. (1990). Control variate remedies. Operations Research 38(6), 974–992.",
    ),
    "schruben1983": (
        "Schruben 1983",
        "Schruben, L. W. (1983). Confidence interval estimation using standardized time series. Operations Research "
        "31, 1090–1108.",
    ),
    "welch1983": (
        "Welch 1983",
        "Welch, P. D. (1983). The statistical analysis of simulation results. In The Computer Performance Modeling "
        "Handbook, ed. S. Lavenberg, 268–328. Academic Press.",
    ),
}
