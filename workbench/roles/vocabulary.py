"""Every list of words by which a name or a label is understood. It imports nothing, so any part may read it.

Names only break ties between readings that the values allow. Patterns for names match them as `words` spells them.
"""

import re
from collections.abc import Iterable
from functools import lru_cache

_NUMBER = r"(_?(n[or]|num|number|nummer|id|index|idx))?"
_CHANCE = r"(random|rand|rnd|rng)"

# Runs
REPEAT = re.compile(rf"((sim|mc|{_CHANCE})_?)?(rep|repl|replica|replication|replicate|repetition|repeat){_NUMBER}")
RUN = re.compile(
    rf"{REPEAT.pattern}|((sim|simulation|model|mc|{_CHANCE})_?)?"
    rf"(run|trial|chain|walker|sim|simulation|reali[sz]ation){_NUMBER}"
)
# It numbers the runs of a Monte Carlo study, or else the steps of one chain.
DRAW = re.compile(rf"(draw|iter|iteration|sample|gen|sweep){_NUMBER}")
RUN_FOLDER = re.compile(rf"{RUN.pattern}|iteration{_NUMBER}")
# "initial-seeds" and "seed-rate" are amounts of seed, as a model of plants or rumours has.
_AMOUNT = (
    r"(initial|init|n|nb|num|number|count|of|per|to|max|min|total|amount|percent|pct|prob|probability|fraction|rate"
    r"|cost|price|size)"
)
SEED = re.compile(
    rf"((?=(.*_)?{_CHANCE}_)|(?!(.*_)?{_AMOUNT}_.*seed))\w*seed(_?(\d+|value|val|number|num|no|nr|id|index|set|{_CHANCE}))*"
)
SECTION = "section"  # the column that numbers the blocks of a file
COMPUTER = re.compile(rf"(worker|host|hostname|pid|thread|cpu|core){_NUMBER}")  # that made a run

# Settings and inputs
SCENARIO = re.compile(
    r"(scenario|config|configuration|policy|design|treatment|variant|experiment|strategy|alternative|algorithm)"
    rf"({_NUMBER}|_name)"
)
SETTING = re.compile(
    r"(n|num|number|no)_.+|.*_(rate|size|capacity|policy|rule|level)|capacity|rho|lambda|load|rule|discipline"
    r"|(.*_)?(server|nurse|doctor|bed|room|machine|operator|teller|worker|clerk|lane|cubicle)s|staff"
)
DEMAND = re.compile(
    r"(.*_)?(demand|(inter_?)?arrivals?|iat|load|traffic|volume|flow|scale|population)(_.*)?|rate|lambda|lam|rho"
)
MEASURED = re.compile(r"(.*_)?(mean|avg|average|median|total|sum|count|final|max|peak|utili[sz]ation)(_.*)?")

# Clocks
TIME = re.compile(
    r"(sim|simulation|event|current)?_?(time|timestamp|clock|now)(_(s|ms|ns|ps|min|h|days))?|t|date(time)?"
)
CHAIN_STATE = re.compile("state")  # as BEAST numbers its draws
CHAIN = re.compile(r".*chain.*")
STEP = re.compile(rf"(time_?)?step{_NUMBER}|n_?step|tick|frame|generation")
CALENDAR = re.compile(rf"(minute|hour|day|weekday|week|month|quarter|year|period|slot|appointment){_NUMBER}")
ARRIVAL = re.compile(
    r"((t|time|date)_)?(arrival|arrive|arrived|arr|entered|entry|created|depart|start|admit|admitted|admission|offered)"
    r"(_?(time|date|at))?"
)
MOMENT = re.compile(
    r"(.*_)?(date|timestamp|at|(arrival|start|begin|end|exit|finish|departure|depart)s?(_time)?|started|ended|left|seen)"
    r"|time_(first|last)_.*"
)

# Ids
_ENTITY = r"(entity|patient|customer|client|agent|case|job|order|part|person|vehicle|call|packet|item)"
ENTITY = re.compile(rf"{_ENTITY}{_NUMBER}|id|id_number|who|name|unique_id")
AGENT = re.compile(rf"(agent|turtle){_NUMBER}|who|unique_id")
ROW_NUMBER = re.compile(r"unnamed(_\d+)?|index|idx|row|obs|observation|i|n")
IDENTIFIER = re.compile(
    rf"{ENTITY.pattern}|(.*_)?(id|index|idx|uuid)|id_.*|(source|destination)_(address|port)|file|unnamed_\d+|row|obs"
    r"|observation"
)

# Kinds of row
EVENT = re.compile(r"(event|activity|action)(_(name|type))?")
NUMBERED_KIND = re.compile(r"(node|station|logger)(_?(id|number))?|(record|row)_?(type|kind)")
# Rows that differ in one of these are about different things, whatever is measured.
KIND_OF_ROW = re.compile(
    r"(node|station|logger)(_?(id|name|number))?|(resource|queue|module)(_?name)?|(record|row)_?(type|kind)"
    r"|(statistic|metric|variable|signal|measure|kpi)(_?(name|type))?|data_item"
)
# Each of these has a state of its own, though an entity's wait may well be averaged over them.
PLACE = re.compile(
    r"(res|resource|server|machine|queue|ward|unit|site|stage|buffer|pool|location|product)(_?(id|name))?"
)
THING = re.compile(r"res|.*(resource|node|server|station|machine|queue|name|module|signal|variable|ward|unit).*")
CLASS = re.compile(r"(.*_)?(class|type|kind|category|priority|acuity|sex|gender|group|pathway|destination)(_?id)?")

# Rows that may not count
WARM_UP = re.compile(r"(is_|in_|during_)?(warm_?up|burn_?in|tuning)(_(flag|period|phase))?")
FINISHED = re.compile(r"(is_?|was_)?(finished|completed|served)")
ENDED = re.compile(rf"{FINISHED.pattern}|(is_?)?(complete|done|departed|discharged|treated)")
UNFINISHED_LABEL = re.compile(
    r"(still_)?(in_\w+|waiting|queu(ed|e?ing)|active|open|pending|unfinished|incomplete|censored)"
)
GAVE_UP = re.compile(r"(is_|was_|has_|did_)?(reneged?|bau?lk(ed)?|abandon(ed)?|rejected|gave_up|lwbs)")
GAVE_UP_LABEL = re.compile(r".*(reneg|bau?lk|abandon|reject|gave_up|lwbs|left_without|unserved|turned_away).*")
OUTCOME = re.compile(r"(.*_)?(outcome|status|fate|disposition|reason)|result")
QUEUEING = re.compile(r".*(wait|arriv|queue|service|sojourn|start_time|q_time|stay).*")

# Results
# How long something ran, which a limit on the run can cut short.
STEPS_TAKEN = re.compile(r"(.*_)?(n|time)?(step|tick|iteration|iter|generation|round|epoch|sweep|move|turn)s?(_.*)?")
TIME_TAKEN = re.compile(
    r"(.*_)?(t|\w*time|duration|makespan|lifespan|survival|(second|minute|hour|day|week|month|year|cycle|period)s?)(_.*)?"
)
PART_OF_TIME = re.compile(r"(.*_)?(wait\w*|busy|idle|full|open|up_?time|share|fraction|percent|pct|per)(_.*)?")
LOG_WEIGHT = re.compile(r"(log|ln)_?(w|wt|weights?|importance_(weight|ratio)s?|likelihood_ratio)|lw")
# How much lies behind a row that is itself an average, and the names of such averages.
MEASURED_EXPOSURE = re.compile(r"sampled_?seconds|n_?veh_?contrib")  # as SUMO writes it
EXPOSURE = re.compile(
    rf"{MEASURED_EXPOSURE.pattern}|exposure(_.*)?|(person|patient|vehicle|veh)_(years|days|hours|seconds|time|km)"
    r"|(time_)?at_risk|sample_size"
)
COUNT = re.compile(r"population|count|n|(n|num|number)_.+|.+_count")
MEAN_OF_SEVERAL = re.compile(r"(.*_)?(mean|avg|average)(_.*)?")
AVERAGE = re.compile(r"(.*_)?(mean|avg|average|rate|share|proportion|fraction|per|speed)(_.*)?")
SPEED = re.compile(r"(.*_)?speed(_.*)?")
BARE_WEIGHT = re.compile(r"weights?")  # which may be a parcel's
WEIGHT = re.compile(rf"{LOG_WEIGHT.pattern}|((importance|sample|sampling|is|particle)_)?weights?|likelihood_ratio")
ANGLE = re.compile(r"(\w*_)?(angle|dihedral|torsion|phi|psi|omega|chi|heading|bearing|azimuth|phase)(_?\d+|_deg|_rad)?")
STATE = re.compile(
    r".*(queue(?!.*(time|wait|delay))|qlen|in_?system|busy|occup|wip|stock|inventory|level).*|system|server"
)
NAMED_STATE = re.compile(r"(.*_)?state")
SEEN_BY_ENTITY = re.compile(r".*(at|on)_(arrival|departure|entry|exit).*")  # an observation, though of a state
RUNNING_MEAN = re.compile(r".*(running|cumulative|cum)_?(mean|average|avg).*")

# Summaries
# These two match one word of a name, with "%" spelt as "pct".
CENTRE = re.compile(r"mean|avg|average|median|estimate|50pct|[qp]50")
SPREAD = re.compile(
    r"sd|std|stdev|stddev|se|sem|variance|lower|upper|lb|ub|lwr|upr|ci\d*|[qp](?!50$)\d\d+|(?!50)\d+pct"
)
OF_MANY_RUNS = re.compile(
    r"(.*_)?(half_?width|std_?err(or)?|ci_(low|lower|high|upper))|(n_|num_)?(replications|reps)|quantile|percentile"
)

# These match text as it is written. Polars searches for the first two, so they keep to the syntax of Rust as well.
SUMMARY_WORDS = (
    r"(grand +|sub)?(totals?|sum|summe|gesamt|mean|average|avg|mittelwert|st(d|andard)?\.? ?dev(iation)?\.?|std|sd"
    r"|variance|min(imum)?|max(imum)?|median):?"
)
SUMMARY_LABEL = (
    rf"(?i)^(.*\d\W+)?({SUMMARY_WORDS}|moyenne|media|promedio|média|totale|totaal|gemiddelde|summa|somme"
    r"|half[ -]?width|\d+ ?% ?ci|overall)$"  # also "Week 1 average"
)
TOTAL_LABEL = re.compile(r"(?i)total|sum")
BIAS = re.compile(r"\w+\.r?bias")  # as PLUMED writes it
SAMPLERS_OWN = re.compile(r".*__")  # as Stan marks its diagnostics
ELAPSED = re.compile(r"\w*(end|finish|exit|depart|left|start|seen)\w* - \w*(arriv|start|enter|creat)\w*", re.I)

SIMMER_ARRIVALS = ("start_time", "end_time", "activity_time")
SIMMER_RESOURCES = ("resource", "time", "server", "queue", "capacity")
SIMMER_SETTINGS = ("capacity", "limit", "queue_size")


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """Spell a name plainly: "[Run Number]", "runNumber" and ".run.number" are all "run_number"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name)
    return re.sub(r"[\W_]+", "_", spaced.casefold()).strip("_")


@lru_cache(maxsize=2**16)
def is_named(name: str, *patterns: re.Pattern[str]) -> bool:
    return any(pattern.fullmatch(words(name)) for pattern in patterns)


def named(columns: Iterable[str], *patterns: re.Pattern[str]) -> list[str]:
    """List the columns that match the first pattern, then those that match the second, and so on."""
    columns = list(columns)
    return list(dict.fromkeys(name for pattern in patterns for name in columns if is_named(name, pattern)))
