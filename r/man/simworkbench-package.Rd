\name{simworkbench-package}
\alias{simworkbench-package}
\alias{simworkbench}
\docType{package}
\title{Confidence Intervals for Simulation Output}
\description{
Give \code{\link{wb_analyse}} the output of a simulation. It gives you confidence intervals, and says whether each can be
relied on. \code{\link{wb_run}} runs a whole study from a YAML spec, and writes its reports.

The statistics are done by the \command{workbench} command, which \code{\link{wb_install}} installs.
Start with \code{vignette("simworkbench")}.
}
\section{Errors and warnings}{
Every error has the class \code{simworkbench_error}, and one of these:
\describe{
\item{\code{simworkbench_bad_input}}{An argument, the spec or the data cannot be used.}
\item{\code{simworkbench_failed}}{An analysis, a check or an output failed.}
\item{\code{simworkbench_changed}}{\code{\link{wb_verify}} found a difference.}
\item{\code{simworkbench_not_installed}}{The command is missing, or its version does not fit.}
}
If any result is not reliable, you get one warning of the class \code{simworkbench_unreliable}, which says why.
Do not use that result. The column \code{reliable} of \code{as.data.frame(study)} shows which it is.

Interrupting R ends the run. A model's finished replications are kept, so the same call goes on from there.
}
\keyword{package}
