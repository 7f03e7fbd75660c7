"""What the words in headers, labels and titles mean."""

import re
from collections.abc import Iterable
from dataclasses import replace

from delab.errors import DelabError
from delab.exchange.records import Stated

FUNCTION = "function|func|fun|fn|problem|prob|f"
RUN = "run|trial|repetition|repeat|rep|seed|r"
DIM = "dimensions?|dims?|d"
EVALS = "evaluations?|evals?|fevals?|nfevs?|n?fes?"
BUDGET = rf"budget|max(?:imum)?[ _]?(?:{EVALS})|(?:{EVALS})[ _]?(?:max|budget|limit)"

_ID = "(s|id|no|nr|num|number|name|index|idx)?"
_BEST = "(final|best|min|bestsofar|last)*"
# For each meaning its usual headers, then others, which count where none of the usual is there.
_HEADERS = {
    "function": ("function|func|problem|fid", f"(test|benchmark)?({FUNCTION}){_ID}"),
    "run": ("run|trial|repetition", f"(run|trial|repetition|repeat|rep|(random)?seed){_ID}"),
    "error": ("error|finalerror|besterror", f"{_BEST}(function|f)?err(ors?)?(val|values?)?"),
    "value": ("value", f"{_BEST}(f|fx|y|rawy|fit|fitness|obj|objective|cost|result|function)?"
              "(val|value|best|min)?"),
    "max_evals": ("maxevals|maxfes|budget", BUDGET),
    "evaluations": ("evaluations|evals|fes", f"(n|num|total|used)?(function|func|f)?({EVALS}|calls)"
                    "(used|count)?"),
    "generation": ("generation", f"(n|num)?(g|gen|generation|it|iter|iteration|epoch){_ID}"),
    "checkpoint": ("checkpoint", f"(checkpoint|milestone|record|step){_ID}"),
    "dim": ("dim|dimension|d", f"(n|num|problem)?({DIM}|dimensionality|vars?|variables)"),
    "suite": ("suite", "(test|benchmark)suite"),
    "algorithm": ("algorithm|method",
                  f"(alg|algo|algorithm|method|entrant|optimi[sz]er|solver){_ID}"),
    "feasible": ("feasible", "isfeasible"),
    "ignore": (r"(run|cpu|wall|elapsed)*(time|seconds|secs?|duration|elapsed|cpu)(s|ms|sec)?",
               r"np|pop(ulation)?(size)?|notes?|comments?|remarks?|date|evalsto1e\d+"),
}  # fmt: skip
MEANINGS = list(_HEADERS)
_PATTERNS = [
    (tier, name, re.compile(spellings[tier]))
    for tier in (0, 1)
    for name, spellings in _HEADERS.items()
]

_AVERAGE = "means?|averages?|avg|medians?|std|stdev|stddev|sd|deviations?|variance"
AVERAGES = re.compile(rf"(?i)(?<![a-z])({_AVERAGE}|summary)(?![a-z])|±")
SUMMARY = re.compile(
    rf"(?i)(best|worst|min|max|minimum|maximum|total|sum)\W*"
    rf"|((standard|error|err)[\W_]*)?({_AVERAGE})[\W_]*(dev|errors?|err|values?|fitness|std)?\W*"
)
RUN_LABEL = re.compile(rf"(?i)(?:(?:error[\W_]*)?(?:{RUN})[\W_]*|#)(\d+)\W*")
FUNCTION_LABEL = re.compile(rf"(?i)(?:{FUNCTION})[\s_#.-]*(\d+)\W*")
_COUNT = r"\d{1,3}(?:[,.' ]\d{3})+(?![\de])|\d+(?:\.\d+)?e\+?\d\d?|\d+"


def plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def is_summary_row(line: str) -> bool:
    return bool(SUMMARY.fullmatch(re.split(r"[,;\t|=:\d]", line.lstrip("#% "))[0].strip(' "')))


def meaning(header: str) -> tuple[int, str]:
    """How unusual a header is, from 0, and its meaning, or "" if it has none."""
    word = plain(re.sub(r"(?<=\w)\s*[(\[](?!x\)|log|ln)[^)\]]*[)\]]$", "", header))  # less its unit
    found = ((tier, name) for tier, name, pattern in _PATTERNS if word and pattern.fullmatch(word))
    return next(found, (2, ""))


def function_key(text: str, known: Iterable[str]) -> str:
    """The function that a cell names: F01, f_1 and 1.0 are "1"."""
    if named := [name for name in known if plain(name) == plain(text) and not name.isdigit()]:
        return text.lower() if text.lower() in named else named[0]
    number = FUNCTION_LABEL.fullmatch(text) or re.fullmatch(r"(\d+)(?:[.,]0+)?", text)
    return str(int(number[1])) if number else text


def _only(known: int | None, matches: list[tuple[str, str]], noun: str) -> int | None:
    counts = ["".join(match) for match in matches]
    found = {int(float(n if "e" in n else re.sub(r"\D", "", n))) for n in counts}
    first, *others = sorted(found | ({known} if known else set())) or [0]
    if others:
        raise DelabError(
            f"its name and titles state the {noun} as {first:,} and as {others[0]:,}; "
            f"correct them, or save each {noun} in a file of its own"
        )
    return first or None


def with_titles(stated: Stated, titles: Iterable[str]) -> Stated:
    """Adds the dimension and the budget that lines of text state."""
    lines = [line.lower() for line in titles]
    text = "\n".join(lines).replace("_", " ")
    dims = rf"(?<![\w*-])(?:{DIM})[ =:]*(\d+)(?![\w.]\d|\w)|(?<![\w.*])(\d+)-?d(?:imensions?|im)?\b"
    budgets = (
        rf"\b(?:{BUDGET})(?: of)?[ =:]*({_COUNT})(?![\d.,]*\d| ?[*x×·]| ?d\b)"
        rf"|(?<![\w.,*])({_COUNT}) (?:function )?(?:evaluations|evals|fes)\b(?! ?[=:]| per)"
    )
    dim = _only(stated.dim, re.findall(dims, text), "dimension")
    budget = _only(stated.budget, re.findall(budgets, text), "budget")
    averages = any(AVERAGES.search(line) and not re.search(r"\d[.,]\d", line) for line in lines)
    return replace(stated, dim=dim, budget=budget, averages=stated.averages or averages)
