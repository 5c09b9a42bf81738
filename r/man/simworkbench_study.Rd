\name{simworkbench_study}
\alias{simworkbench_study}
\alias{print.simworkbench_study}
\alias{summary.simworkbench_study}
\alias{print.simworkbench_summary}
\alias{as.data.frame.simworkbench_study}
\alias{plot.simworkbench_study}
\alias{knit_print.simworkbench_study}
\title{Look at a Study}
\description{
\code{\link{wb_analyse}} and \code{\link{wb_read}} return a study. \code{print} shows its answer on one screen, and
\code{summary} shows every result and message. \code{as.data.frame} gives the numbers, and \code{plot} draws them.
In R Markdown and Quarto, a study shows as a table with its conclusions, warnings and figures.
}
\usage{
\method{print}{simworkbench_study}(x, ...)
\method{summary}{simworkbench_study}(object, ...)
\method{as.data.frame}{simworkbench_study}(x, row.names = NULL, optional = FALSE, ...,
              what = c("estimates", "contrasts"))
\method{plot}{simworkbench_study}(x, y = character(), ..., file = NULL)
\method{knit_print}{simworkbench_study}(x, ..., figures = TRUE)
}
\arguments{
\item{x, object}{A study.}
\item{row.names}{Names for the rows, if you want any.}
\item{what}{\code{"estimates"} gives a row for each estimate. \code{"contrasts"} gives a row for each pair of scenarios
  that was compared.}
\item{y}{The name of one of the study's \code{figures}, or the names, values or labels of analyses. By default every analysis is drawn.}
\item{file}{A path that ends in \file{.pdf}, \file{.svg} or \file{.png}. The figure is saved there instead of being shown.}
\item{figures}{\code{FALSE} leaves the figures out of a document.}
\item{optional, ...}{Not used.}
}
\details{
\code{study$results} is the whole of \file{results.json}, as a list. A study can be saved with \code{saveRDS}. Only
drawing it needs the \command{workbench} command.
}
\value{
\code{as.data.frame} returns a data frame. That of the estimates has \code{analysis}, a column for each of \code{scenario} and
\code{by}, \code{estimate}, \code{lower}, \code{upper}, \code{reliable} and more. In that of the contrasts,
\code{reference.nurses} is the level that \code{nurses} is set against, and \code{distinct} says whether they clearly differ.

\code{summary} returns an object to print, and \code{knit_print} returns Markdown. The others return the study invisibly.
}
\examples{
\donttest{
if (wb_available()) {
  set.seed(1)
  study <- wb_analyse(rexp(10000))
  print(summary(study))
  plot(study)
  as.data.frame(study)[c("estimate", "lower", "upper", "reliable")]
}
}
}
