"""Findings from reading simulators' reports and structured output."""

from workbench.results.findings import Kind

REPORTS = (
    Kind("fewer_replications", "An Arena report holds fewer replications than were planned."),
    Kind(
        "continued_replications",
        "Arena's clock runs on from one replication to the next, so the replications are not independent.",
        "In Arena, initialize both the system and the statistics between replications.",
    ),
    Kind(
        "unknown_scenarios",
        "In this Mesa batch, the parameters that you set could not be told from the results that the model reports.",
        "Set `scenario` to the parameters that were varied.",
    ),
    Kind(
        "repeated_for_agents",
        "Mesa repeats a result of the whole model in the row of each agent, so steps with more agents count for more. "
        "It is only a note if the number of agents never changes.",
        "Set `table: model`, or `table: agents` if the agents' rows are meant.",
        always_shown=True,
    ),
    Kind(
        "unwritten_zeros",
        "SUMO writes no row for a lane without a queue, so rows of zeros were added. If there are too many to add, it "
        "is a warning, and means leave the zeros out.",
        "If the zeros could not be added, have SUMO write fewer steps. To look only at queues, use `where: "
        "queueing_length > 0`.",
        always_shown=True,
    ),
    Kind(
        "nested_records",
        "XML elements that repeat within a row were left out.",
        "To read them, set `table` to the name of their element.",
    ),
    Kind(
        "divergent_draws",
        "The sampler reported divergences, so the chains may miss part of the posterior. It is a warning if over 1% "
        "of the draws diverged.",
        "Sample again with a higher target acceptance rate, or reparameterise.",
        always_shown=True,
    ),
)
