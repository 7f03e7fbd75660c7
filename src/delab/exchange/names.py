"""What the names of files, folders and sheets state: the function, dimension, run and budget."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from delab.errors import DelabError
from delab.exchange.records import Options, Stated
from delab.exchange.words import AVERAGES, BUDGET, DIM, EVALS, FUNCTION, RUN, function_key, plain

_BEFORE = {"function": FUNCTION, "dim": DIM, "run": RUN, "budget": f"{BUDGET}|{EVALS}"}
_AFTER = {"dim": DIM, "budget": EVALS, "other": "runs"}
_NUMBER = r"\d+(?:\.\d+)?(?:e\+?\d(?!\d))?"
_FIELDS = ("function", "dim", "run")


class _Slot(NamedTuple):
    """One place in names that differ only in their numbers."""

    role: str  # a field of Stated; "" for a bare number, "letter" for S10, and "other"
    values: list[int]

    @property
    def varies(self) -> bool:
        return len(set(self.values)) > 1


def _plainer(name: str) -> str:
    """In lower case, without the number of a copy or a date, and with 5k as 5000."""
    name = re.sub(r" ?\(\d+\)|(?<![a-z\d])20\d\d-\d\d-\d\d", "", name.lower())
    return re.sub(r"(?<![a-z\d.])(\d+)k(?![a-z\d])", r"\g<1>000", name)


def _cleaned(name: str, options: Options) -> str:
    """With a named function as F and its place in the suite."""
    name = _plainer(name)
    named = [(key, n) for n, key in enumerate(options.functions) if not key.isdigit()]
    for key, n in sorted(named, key=lambda each: -len(each[0])):
        found = list(re.finditer(rf"(?<![a-z\d]){re.escape(key)}(?![a-z\d])", name))
        if found:
            return f"{name[: found[-1].start()]}f{10**6 + n}{name[found[-1].end() :]}"
    return name


def pattern(name: str, options: Options) -> str:
    """What the names of one set have in common."""
    return "" if options.names else re.sub(r"\d+", "0", _cleaned(name, options))


def _numbers(name: str, loose: bool) -> list[tuple[str, int]]:
    """Each number with its role. If `loose`, a word marks a number across a separator: F_1."""
    gap = r"(?:(?<!^r)(?<![^a-z]r)[ _=#-]+)?" if loose else "[=#]?"
    before = [rf"(?<![a-z])(?:{w}){gap}(?P<{role}>{_NUMBER})" for role, w in _BEFORE.items()]
    after = [rf"(?P<{role}_>{_NUMBER})-?(?:{w})(?![a-z\d])" for role, w in _AFTER.items()]
    rest = [
        rf"(?<![a-z\d])[a-z](?P<letter>\d+)(?![a-z\d.])|[a-z](?P<other>{_NUMBER})",
        rf"(?P<_>{_NUMBER})(?![a-z\d])|(?P<other__>{_NUMBER})",
    ]
    found = []
    for match in re.finditer("|".join([*before, *after, *rest]), name):
        role, value = str(match.lastgroup), float(match[str(match.lastgroup)])
        found.append((role.rstrip("_") if value % 1 == 0 else "other", int(value)))
    return found


def _slots(names: list[str], loose: bool) -> list[_Slot]:
    slots = []
    for place in zip(*(_numbers(name, loose) for name in names), strict=False):
        roles, values = {role for role, _ in place}, [value for _, value in place]
        role = roles.pop() if len(roles) == 1 else "other"
        if not role and min(values) >= 1000:  # a date, a seed, or a budget
            role = "other" if any(value % 1000 for value in values) else "large_number"
        slots.append(_Slot(role, values))
    return slots


def _may_be_dims(values: Iterable[int], options: Options) -> bool:
    known = options.dims
    return all(value in known or (value % 5 == 0 and value > 0) for value in values)


def _key(number: int, options: Options) -> str:
    named = 0 <= number - 10**6 < len(options.functions)
    return list(options.functions)[number - 10**6] if named else str(number)


def _unclear(name: str, cause: str) -> DelabError:
    return DelabError(
        f"{name} {cause}; say what its numbers mean with the option names, "
        "as in 'jSO_{function}_{dim}' or '*_{function}_{dim}_{run}'"
    )


def _function_and_dim(bare: list[_Slot], name: str, options: Options) -> dict[str, _Slot]:
    """From the last two numbers, which the competitions put in either order."""
    orders = [(bare[-2], bare[-1]), (bare[-1], bare[-2])]
    known = options.dims
    valid = [order for order in orders if {*order[1].values} <= known]
    valid = valid or [order for order in orders if _may_be_dims(order[1].values, options)]
    found = [order for order in valid if options.dim in order[1].values] or valid[:1]
    picks = [
        [(n, f) for n, f in enumerate(functions.values) if dims.values[n] == options.dim]
        for functions, dims in found
    ]
    if len(found) == 2 and picks[0] != picks[1]:
        raise _unclear(name, "may name the function or the dimension first")
    if not found or (len(bare) > 2 and found[0][1] is not bare[-1]):
        raise _unclear(name, "does not end in a function and a dimension")
    return {"function": found[0][0], "dim": found[0][1]}


def _assigned(slots: list[_Slot], name: str, options: Options) -> dict[str, _Slot]:
    """The slot of each field: the marked one, or else a bare number."""
    fields = {slot.role: slot for slot in slots if slot.role not in ("", "letter", "other")}
    for slot in slots:
        if slot.role == "dim" and slot.values != fields["dim"].values:
            raise _unclear(name, "states two dimensions")
    bare = [slot for slot in slots if not slot.role]
    letters = [slot for slot in slots if slot.role == "letter"]
    for slot in list(bare):  # a folder repeats what its files say
        said = [each.values for each in [*fields.values(), *bare] if each is not slot]
        if slot.values in said and len(bare) > len({"function", "dim"} - fields.keys()):
            bare.remove(slot)
    if "function" not in fields and "dim" not in fields and len(bare) > 1:
        return fields | _function_and_dim(bare, name, options)
    if "function" not in fields and (free := bare or (letters if "dim" in fields else [])):
        if len(varying := [slot for slot in free if slot.varies]) > 1:
            raise _unclear(name, "has two numbers that may be the function")
        fields["function"] = (varying or free)[-1]
        free.remove(fields["function"])
        if any({*slot.values} <= {*options.suite.dims} for slot in bare if "/" in name):
            raise _unclear(name, "states two dimensions")
    if "dim" not in fields and (dims := [s for s in bare if _may_be_dims(s.values, options)]):
        fields["dim"] = ([s for s in dims if {*s.values} <= {*options.suite.dims}] or dims)[-1]
        bare.remove(fields["dim"])
    if "run" not in fields and "function" in fields:
        for slot in bare:
            numbers = sorted({*slot.values})
            if slot.varies and numbers[0] <= 1 and numbers[-1] - numbers[0] < len(numbers):
                fields["run"] = slot
    return fields


def _stated(names: list[str], fields: dict[str, _Slot], options: Options) -> list[Stated]:
    if "run" in fields and not fields["run"].varies:  # seed42 may hold many runs
        del fields["run"]
    found = []
    for n, name in enumerate(names):
        said: dict = {role: slot.values[n] for role, slot in fields.items()}
        if "function" in said:
            said["function"] = _key(said["function"], options)
        found.append(Stated(**said, averages=bool(AVERAGES.search(name))))
    return found


def by_template(name: str, options: Options) -> Stated | None:
    """What the option `names` makes of a name, or None if it does not match."""
    known = "|".join(re.escape(key) for key in options.functions if not key.isdigit())
    parts = {"{function}": rf"(?P<function>{known}{'|' if known else ''}\d+)", "*": "[^/]*?"}
    parts |= {"{dim}": r"(?P<dim>\d+)", "{run}": r"(?P<run>\d+)"}
    pieces = re.split(r"(\{\w*\}|\*)", str(options.names))
    fields = [piece for piece in pieces if piece.startswith("{")]
    if {*fields} - parts.keys() or len(fields) > len({*fields}):
        raise DelabError("the option names takes *, and {function}, {dim} and {run} once each")
    regex = "".join(parts.get(piece, re.escape(piece)) for piece in pieces)
    if not (match := re.fullmatch(regex, name, re.IGNORECASE)):
        return None
    said = match.groupdict()
    function = function_key(said.pop("function"), options.functions) if "function" in said else None
    dim, run = (int(said[key]) if key in said else None for key in ("dim", "run"))
    return Stated(function, dim, run)


def of_functions(names: list[str], shown: str, options: Options) -> list[Stated]:
    """For names of one pattern, whose files do not say inside which function they hold."""
    cleaned = [_cleaned(name, options) for name in names]
    slots, strict = _slots(cleaned, loose=True), _slots(cleaned, loose=False)
    # The letter in DE-D_5_30 or de_f_1_5_30 belongs to the algorithm.
    if slots != strict and (
        sum(not slot.role for slot in slots) > 1
        or any(slot.role == "dim" and not _may_be_dims(slot.values, options) for slot in slots)
    ):
        slots = strict
    return _stated(names, _assigned(slots, shown, options), options)


def of_tables(names: list[str], dim_inside: bool, options: Options) -> list[Stated]:
    """For names of one pattern, whose files name their functions inside."""
    slots = _slots([re.sub(r"[ _](?=runs)", "", _plainer(name)) for name in names], loose=True)
    fields = {slot.role: slot for slot in slots if slot.role not in ("", "letter", "other")}
    fields.pop("function", None)
    bare = [
        s for s in slots if not s.role and _may_be_dims(s.values, options) and min(s.values) > 5
    ]
    if bare and options.dim and not dim_inside:
        fields.setdefault(
            "dim", ([s for s in bare if {*s.values} <= {*options.suite.dims}] or bare)[-1]
        )
    return _stated(names, fields, options)


def of_folders(folders: list[str], options: Options) -> Stated:
    """What the folders above a set say, the nearest first. Only a clear statement counts."""
    dim = budget = None
    for name in map(str.lower, folders):
        words = re.findall(
            rf"(?<![a-z\d])(?:(?:{DIM})[ _=#]?(\d+)|(\d+)-?(?:{DIM}))(?![a-z\d])", name
        )
        dims = {int(a or b) for a, b in words if _may_be_dims([int(a or b)], options)}
        dims |= {each for each in options.suite.dims if name == str(each)}
        budgets = {n for role, n in _numbers(name, loose=True) if role == "budget" and n >= 100}
        dim = dim or (dims.pop() if len(dims) == 1 else None)
        budget = budget or (budgets.pop() if len(budgets) == 1 else None)
    return Stated(dim=dim, budget=budget)


def is_part(folder: str, options: Options) -> bool:
    """Whether a folder's name makes it part of the set around it, such as D30, F1 or run2."""
    roles = {role for role, _ in _numbers(_cleaned(folder, options), loose=True)}
    named = options.algorithm is not None and plain(folder) == plain(options.algorithm)
    ending = re.fullmatch(r"(.*[ _-])?(\d{1,3})", folder)
    numbered = ending and (not ending[1] or int(ending[2]) in options.dims)
    return bool(named or numbered or roles & {*_FIELDS})
