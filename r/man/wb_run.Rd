\name{wb_run}
\alias{wb_run}
\alias{wb_verify}
\alias{wb_read}
\title{Run a Spec, Verify It, and Read Its Results}
\description{
A spec is a YAML file that describes a whole study. \code{wb_run} runs it, and writes its results and reports.
\code{wb_read} reads those results as a \link[=simworkbench_study]{study}. \code{wb_verify} runs the spec again, writes
nothing, and checks that the stored results still hold.
}
\usage{
wb_run(spec, out = NULL, set = list(), allow_code = FALSE, workers = NULL,
       scheduler = NULL, cache = TRUE)
wb_verify(spec, out = NULL, set = list(), allow_code = FALSE, workers = NULL,
          scheduler = NULL, tolerance = NULL)
wb_read(results)
}
\arguments{
\item{spec}{The path of a spec.}
\item{out}{The folder of the results. By default it is \file{reports/} followed by the name of the spec.}
\item{set}{Keys to change, as in \code{list(seed = 2, sources.queue.length = 1e6)}.}
\item{allow_code}{\code{TRUE} lets the spec run a model, a command or an R function. Give it only for a spec that you trust.}
\item{workers}{How many processes run a model. By default there is one for each core.}
\item{scheduler}{The address of a Dask cluster to use instead.}
\item{cache}{A model's replications are kept beside the spec. Give another folder, or \code{FALSE} to keep none.}
\item{tolerance}{How far a number may move, in standard errors. The default is a millionth.}
\item{results}{A \file{results.json}, its folder, or the files that \code{wb_run} returned.}
}
\value{
\code{wb_run} returns the paths of all the files that it wrote, as a pipeline such as \pkg{targets} needs them. If a part of
the study fails, the rest is still written. You then get an error, whose field \code{files} has the paths.

\code{wb_verify} returns \code{TRUE} invisibly. If anything moved, it raises an error of the class
\code{simworkbench_changed} that lists the differences.

\code{wb_read} returns a study. Both it and \code{wb_run} warn if a result is not reliable.
}
\examples{
\donttest{
if (wb_available()) {
  spec <- system.file("extdata", "queue.yaml", package = "simworkbench")
  folder <- tempfile()
  files <- wb_run(spec, folder)
  wb_verify(spec, folder)
  wb_read(files)
}
}
}
