"""Findings from reading simulators' reports and structured output."""

from workbench.results.findings import Kind

REPORTS = (
    Kind("fewer_replications", "An Arena report holds fewer replications than were planned."),
    Kind(
        "continued_replications",
        "Arena's clock runs on from one replication to the next, so they are not independent.",
        "Initialize the system and the statistics between replications.",
    ),
    Kind(
        "unknown_scenarios",
        "The parameters of a Mesa batch could not be told from its reporters.",
        "Set `scenario` to the parameters that were varied.",
    ),
    Kind(
        "repeated_for_agents",
        "A Mesa model's reporter is repeated on each agent's row. Only a note if the number of agents is constant.",
        "Set `table: model`, or `table: agents` if the agents' rows are meant.",
        always_shown=True,
    ),
    Kind(
        "unwritten_zeros",
        "SUMO writes no row for a lane without a queue, so rows of zeros were added. A warning if they are too many.",
        "To look only at queues, use `where: queueing_length > 0`.",
        always_shown=True,
    ),
    Kind("nested_records", "XML elements that repeat within a row were left out.", "Name one as `table` to read it."),
    Kind(
        "divergent_draws",
        "The sampler reported divergences, so the chains may miss part of the posterior. Over 1% is a warning.",
        "Sample again with a higher target acceptance rate, or reparameterise.",
        always_shown=True,
    ),
)
