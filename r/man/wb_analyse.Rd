\name{wb_analyse}
\alias{wb_analyse}
\title{Analyse the Output of a Simulation}
\description{
Gives a confidence interval for each value, scenario and group, and says whether it can be relied on.
}
\usage{
wb_analyse(data, value = "value", ..., method = "auto")
}
\arguments{
\item{data}{A data frame, the numbers of one long run, or the paths of files.}
\item{value}{A column, or an expression such as \code{"end - start"} or \code{"max(wait)"}. Give a vector for several.
  Expressions are text in the workbench's own language, not R code.}
\item{...}{Any key of a source or an analysis, by name. These are the most common:
  \describe{
  \item{\code{replication}}{The column that numbers the runs.}
  \item{\code{horizon}}{\code{"terminating"} if each run ends naturally, as a working day does, or
    \code{"steady_state"} if the runs stand for the long run.}
  \item{\code{scenario}}{The columns that were varied.}
  \item{\code{compare}}{\code{TRUE}, or a list such as \code{list(baseline = "today")}.}
  \item{\code{by}, \code{where}}{Subgroups, and a test that rows must pass.}
  \item{\code{observed}}{Real data to check the model against, as in \code{list(source = last_year, margin = 2)}.}
  \item{\code{confidence}}{The level of the intervals, which is 0.95 if not given.}
  }
  The method's options go here too, as do \code{title}, \code{labels}, \code{figures} and \code{decision}.}
\item{method}{The name of a method, or a chain of steps such as
  \code{list(list(warmup = list(time = 60)), "replications")}.}
}
\details{
Write a mapping of the spec as a named list or vector, and a list as an unnamed one. A vector of length one is a single
value, so write \code{list(x)} for a list of one. A key that is \code{NULL} is left out, so write
\code{list()} for an empty list.

Numbers arrive to the last bit, and \code{NA} and \code{NaN} are both missing. Scenarios and groups follow the order of a
factor's levels, and so do tests such as \code{severity >= "medium"}. Timestamps keep their time zone and their
microseconds. A \code{difftime} is analysed in its own unit, and an expression that would mix two units is refused. The
level that \code{addNA} makes is a group of its own. Columns that hold lists or matrices are left out, with a message.
Row names are not sent.
}
\value{
A \link[=simworkbench_study]{study}. If some results are not reliable or failed, there is also a warning. If there is no
result at all, there is an error. \link{simworkbench} lists their classes.
}
\examples{
set.seed(1)
visits <- expand.grid(patient = 1:40, day = 1:30, nurses = 2:3)
visits$wait <- rgamma(nrow(visits), shape = 4, rate = visits$nurses / 4)

if (wb_available()) {
  wb_analyse(visits, "wait", replication = "day", horizon = "terminating",
             scenario = "nurses", compare = list(baseline = 2))
}
}
