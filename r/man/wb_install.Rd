\name{wb_install}
\alias{wb_install}
\alias{wb_command}
\alias{wb_available}
\title{Install or Find the Workbench Command}
\description{
This package calls the \command{workbench} command, which is written in Python. \code{wb_install} installs it in a private
environment, and leaves your other Python packages alone. Call it again to upgrade.
\code{wb_command} says which command is in use, and \code{wb_available} whether there is one.
}
\usage{
wb_install(from = ".", extras = c("excel", "netcdf", "rds"), python = NULL)
wb_command()
wb_available()
}
\arguments{
\item{from}{The folder of Simulation Workbench, or its git URL. End a URL with \code{@} and a tag to choose a release.}
\item{extras}{The optional parts to install. The default ones read Excel, netCDF and \file{.rds} files, and \code{"dask"}
  runs models on a cluster. A data frame needs none of them.}
\item{python}{The path of Python 3.11 or later. By default it is looked for on the \env{PATH}.}
}
\details{
The command is the first of these:
\enumerate{
\item The option \code{simworkbench.command}.
\item The environment variable \env{WORKBENCH_COMMAND}.
\item The one that \code{wb_install} made.
\item \command{workbench} on the \env{PATH}.
}
Its version must agree with that of this package in the first two numbers.

The private environment is in \code{tools::R_user_dir("simworkbench", "data")}. Delete that folder to remove it.
}
\value{
\code{wb_install} and \code{wb_command} return the path of the command, or raise an error that says what to do.
\code{wb_available} returns \code{TRUE} or \code{FALSE}.
}
\examples{
if (wb_available()) wb_command()

\dontrun{
wb_install("~/simulation-workbench")
}
}
