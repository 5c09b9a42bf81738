"""What a column's name suggests. The patterns match names as `words` spells them."""

import re
from collections.abc import Iterable
from functools import lru_cache

_NUMBER = r"(_?(n[or]|num|number|id|index|idx))?"

RUN = re.compile(
    rf"(sim_?)?(run|rep|repl|replica|replication|replicate|repetition|trial|seed|chain|walker|section){_NUMBER}"
)
SECTION = "section"  # the column that numbers the parts under a repeated header
SEED = re.compile(r"((random|rng|run|the)_?)?seed(_?(value|number))?")
SCENARIO = re.compile(
    rf"(scenario|config|configuration|policy|design|treatment|variant|experiment|strategy|alternative)({_NUMBER}|_name)"
)
SETTING = re.compile(
    r"(n|num|number|no)_.+|.*_(rate|size|capacity|policy|rule|level)|capacity|rho|lambda|load|rule|discipline"
    r"|(.*_)?(server|nurse|doctor|bed|room|machine|operator|teller|worker|clerk|lane|cubicle)s|staff"
)

TIME = re.compile(
    r"(sim|simulation|event|current)?_?(time|timestamp|clock|now)(_(s|ms|ns|ps|min|h|days))?|t|date(time)?"
)
DRAW = re.compile(rf"(draw|iter|iteration|sample|gen|sweep){_NUMBER}")
CHAIN_STATE = re.compile("state")  # as BEAST numbers its draws
STEP = re.compile(rf"{DRAW.pattern}|(time_?)?step{_NUMBER}|n_?step|tick|frame|generation")
CALENDAR = re.compile(rf"(minute|hour|day|weekday|week|month|quarter|year|period|slot|appointment){_NUMBER}")
ARRIVAL = re.compile(
    r"((t|time|date)_)?(arrival|arrive|arrived|arr|entered|entry|created|depart|start|admit|admitted|admission|offered)"
    r"(_?(time|date|at))?"
)
MOMENT = re.compile(
    r"(.*_)?(date|timestamp|at|(arrival|start|begin|end|exit|finish|departure|depart)s?(_time)?|started|ended|left|seen)"
    r"|time_(first|last)_.*"
)

_ENTITY = r"(entity|patient|customer|client|agent|case|job|order|part|person|vehicle|call|packet|item)"
ENTITY = re.compile(rf"{_ENTITY}{_NUMBER}|id|id_number|who|name|unique_id")
AGENT = re.compile(rf"(agent|turtle){_NUMBER}|who|unique_id")
IDENTIFIER = re.compile(
    rf"{ENTITY.pattern}|(.*_)?(id|index|idx|uuid)|id_.*|(source|destination)_(address|port)|file|unnamed_\d+|row|obs|observation"
)
EVENT = re.compile(r"(event|activity|action)(_(name|type))?")
# Rows that differ in one of these are about different things, whatever is measured.
KIND_OF_ROW = re.compile(
    r"(node|station|logger)(_?(id|name|number))?|(resource|queue|module)(_?name)?|(record|row)_?(type|kind)"
    r"|(statistic|metric|variable|signal|measure|kpi)(_?(name|type))?|data_item"
)
NUMBERED_KIND = re.compile(r"(node|station|logger)(_?(id|number))?|(record|row)_?(type|kind)")
# Each of these has a state of its own, though an entity's wait may well be averaged over them.
PLACE = re.compile(
    r"(res|resource|server|machine|queue|ward|unit|site|stage|buffer|pool|location|product)(_?(id|name))?"
)
CLASS = re.compile(r"(.*_)?(class|type|kind|category|priority|acuity|sex|gender|group|pathway|destination)(_?id)?")

WARM_UP = re.compile(r"(is_|in_|during_)?(warm_?up|burn_?in|tuning)(_(flag|period|phase))?")
COMPUTER = re.compile(rf"(worker|host|hostname|pid|thread|cpu|core){_NUMBER}")  # that made a run
ELAPSED = re.compile(r"\w*(end|finish|exit|depart|left|start|seen)\w* - \w*(arriv|start|enter|creat)\w*", re.I)
FINISHED = re.compile(r"(is_|was_)?(finished|completed|served)")
GAVE_UP = re.compile(r"(is_|was_|has_|did_)?(reneged?|bau?lk(ed)?|abandon(ed)?|rejected|gave_up|lwbs)")
OUTCOME = re.compile(r"(.*_)?(outcome|status|fate|disposition|reason)|result")
GAVE_UP_LABEL = re.compile(r"reneg|bau?lk|abandon|reject|gave.up|lwbs|left.without|unserved|turned.away", re.I)
QUEUEING = re.compile(r".*(wait|arriv|queue|service|sojourn|start_time|q_time|stay).*")

LOG_WEIGHT = re.compile(r"(log|ln)_?(w|wt|weights?|importance_(weight|ratio)s?|likelihood_ratio)|lw")
WEIGHT = re.compile(rf"{LOG_WEIGHT.pattern}|((importance|sample|sampling|is|particle)_)?weights?|likelihood_ratio")
BIAS = re.compile(r"\w+\.r?bias")  # as PLUMED writes it, and so not for `is_named`
ANGLE = re.compile(r"(\w*_)?(angle|dihedral|torsion|phi|psi|omega|chi|heading|bearing|azimuth|phase)(_?\d+|_deg|_rad)?")
STATE = re.compile(
    r".*(queue(?!.*(time|wait|delay))|qlen|in_?system|busy|occup|wip|stock|inventory|level).*|system|server"
)
NAMED_STATE = re.compile(r"(.*_)?state")
SEEN_BY_ENTITY = re.compile(r".*(at|on)_(arrival|departure|entry|exit).*")  # an observation, though of a state
RUNNING_MEAN = re.compile(r".*(running|cumulative|cum)_?(mean|average|avg).*")

SIMMER_ARRIVALS = ("start_time", "end_time", "activity_time")


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """ "[Run Number]", "runNumber" and ".run.number" are all "run_number"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name)
    return re.sub(r"[\W_]+", "_", spaced.casefold()).strip("_")


def is_named(name: str, *patterns: re.Pattern[str]) -> bool:
    return any(pattern.fullmatch(words(name)) for pattern in patterns)


def named(columns: Iterable[str], *patterns: re.Pattern[str]) -> list[str]:
    """Those that match the first pattern, then the second, and so on."""
    columns = list(columns)
    return list(dict.fromkeys(name for pattern in patterns for name in columns if is_named(name, pattern)))
