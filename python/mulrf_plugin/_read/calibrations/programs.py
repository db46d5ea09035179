"""The calibrations of other dating programs: treePL, r8s, LSD2 and IQ-TREE, PhyloBayes and MD-Cat."""

from __future__ import annotations

import re
from collections.abc import Iterator
from math import inf

from ..._errors import InputError, counted, quoted, some_of, warn
from .calibration import NUMBER, Calibration, Calibrations, Lines, age_of, names_in

_TREEPL_SETTINGS = (
    r"(tree|out|cvout)file|smooth|numsites|thorough|prime|nthreads|seed|(param)?verbose|log_?pen|"
    r"(opt|moredetail)(ad|cvad)?|(random)?cv|cv(start|stop|multstep)|[fx]tol|mapspace|calcgrad|"
    r"(lf|pl|cv)(iter|simaniter|temp|cool|stoptemp|rtstep)|checkconstraints|collapse|scale|sample|set1"
)
_R8S_SETTINGS = "blformat|divtime|set|showage|describe|collapse|profile|cvanalysis|execute|quit"


class _NamedClades:
    """For the programs that name a clade on one line, and bound it on others."""

    def __init__(self) -> None:
        self._clades: dict[str, Calibration] = {}
        self._bounds: dict[tuple[str, str], tuple[str, str]] = {}

    def define(self, label: str, species: tuple[str, ...], where: str) -> None:
        clade = self._clades.setdefault(label, Calibration(species, 0, inf, where, label))
        if set(clade.species) != set(species):
            raise InputError(
                f"{where}: the label {quoted(label)} is also that of {clade.where}; give each clade a "
                "label of its own"
            )

    def bound(self, label: str, side: str, age: str, where: str) -> None:
        earlier, its_place = self._bounds.setdefault((label, side), (age, where))
        if earlier != age:
            raise InputError(
                f"{where}: {quoted(label)} has another {side} age in {its_place}; keep one"
            )

    def calibrations(self, how_to_define: str) -> list[Calibration]:
        clades = dict(self._clades)
        for (label, side), (age, where) in self._bounds.items():
            if label not in clades:
                line = how_to_define.format(label)
                raise InputError(
                    f"{where}: no line {quoted(line)} says which clade that is; add one"
                )
            if not age.strip():
                raise InputError(f"{where} has no age; add one, or remove the line")
            clade = clades[label]
            if side == "least":
                clades[label] = clade._replace(least=age_of(age, where, 0))
            else:
                clades[label] = clade._replace(greatest=age_of(age, where, inf))
        bounded = {label for label, _ in self._bounds}
        for label in sorted(clades.keys() - bounded):
            warn(
                f"{clades[label].where}: the clade {quoted(label)} is given no age, so it is not used"
            )
        return [clade for label, clade in clades.items() if label in bounded]


def _of_settings(settings: list[str], program: str) -> list[str]:
    named = some_of(list(dict.fromkeys(settings)), 20)
    return [f"{program}'s other settings are not used: {named}"] if settings else []


def _warn_of_unknown(where: str, text: str, program: str) -> None:
    warn(
        f"{where}: {quoted(text)} is no known calibration or setting of {program}, and was left out"
    )


def from_treepl(lines: Lines) -> Calibrations:
    clades, settings = _NamedClades(), []
    for where, line in lines:
        key, equals, value = (part.strip() for part in line.partition("="))
        label, *words = re.split(r"[\s,]+", value.strip(","))
        if not equals and re.match(r"(?i)(mrca|min|max)\b", key):
            raise InputError(f"{where} lacks its '='; write it like 'min = NAME 10'")
        if key.lower() == "mrca":
            clades.define(label, tuple(words), where)
        elif key.lower() in ("min", "max"):
            age = value.removeprefix(label).strip(" \t,")
            clades.bound(label, "least" if key.lower() == "min" else "greatest", age, where)
        elif re.fullmatch(_TREEPL_SETTINGS, key.lower()):
            settings.append(key)
        else:
            _warn_of_unknown(where, line, "treePL")
    return Calibrations(clades.calibrations("mrca = {} ..."), _of_settings(settings, "treePL"))


def _r8s_commands(text: str, name: str) -> Iterator[tuple[str, str]]:
    """All but those of NEXUS' other blocks."""
    text = re.sub(r"(?i)#nexus|\[[^\]]*\]", lambda comment: "\n" * comment[0].count("\n"), text)
    is_passed_over, line = False, 1
    for command in text.split(";"):
        n_before = command[: len(command) - len(command.lstrip())].count("\n")
        where, words = f"{name}, line {line + n_before}", " ".join(command.split())
        line += command.count("\n")
        if block := re.fullmatch(r"(?i)begin (\w+)|end(block)?", words):
            is_passed_over = (block[1] or "").lower() in ("trees", "taxa", "data", "characters")
        elif words and (not is_passed_over or re.match(r"(?i)(mrca|fixage|constrain) ", words)):
            yield where, words


def from_r8s(text: str, name: str) -> Calibrations:
    clades, settings = _NamedClades(), []
    sides = {"age": ("least", "greatest"), "minage": ("least",), "maxage": ("greatest",)}
    for where, command in _r8s_commands(text, name):
        verb, *words = re.sub(" ?= ?", "=", command).split()
        if verb.lower() == "mrca" and words:
            clades.define(words[0].lower(), names_in(",".join(words[1:])), where)
        elif verb.lower() in ("fixage", "constrain"):
            pairs = (word.partition("=") for word in words)
            values = {key.lower().replace("_", ""): value for key, _, value in pairs}
            label = values.pop("taxon", "").lower()
            if not (
                label and values and values.keys() <= sides.keys() and len(words) == len(values) + 1
            ):
                raise InputError(
                    f"{where} is no calibration of r8s's; write it like 'constrain taxon=NAME "
                    "min_age=8 max_age=12;'"
                )
            for key, age in values.items():
                for side in sides[key]:
                    clades.bound(label, side, age, where)
        elif re.fullmatch(_R8S_SETTINGS, verb.lower()):
            settings.append(verb)
        else:
            _warn_of_unknown(where, command, "r8s")
    return Calibrations(clades.calibrations("mrca {} ...;"), _of_settings(settings, "r8s"))


def _counted(lines: Lines, program: str) -> Lines:
    """The first line may say how many of the others the program reads."""
    where, first = lines[0]
    if not re.fullmatch(r"[0-9]{1,9}", first):
        return lines
    count, rest = int(first), lines[1:]
    if count != len(rest):
        used = (
            f"so as in {program} only those are used" if count < len(rest) else "and those are used"
        )
        warn(
            f"{where} counts {counted(count, 'line')}, but {len(rest):,} follow, {used}; correct the count"
        )
    return rest[:count]


def from_lsd2(lines: Lines) -> Calibrations:
    """Its dates run forward, so an age is a negative date. IQ-TREE writes them as `a,b -15:-10`."""
    found = []
    for where, line in _counted(lines, "LSD2"):
        clade = r"(?:mrca|ancestor)\s*\((.*?)\)|([^\s()]+)"
        parts = re.fullmatch(rf"(?i)(?:{clade})\s+(?:([blu])\s*\((.+)\)|(\S+))", line)
        kind = (parts[3] or "").lower() if parts else ""
        dates = re.split("[,:]", parts[4] or parts[5]) if parts else []
        if not parts or len(dates) not in {"b": (2,), "": (1, 2)}.get(kind, (1,)):
            raise InputError(
                f"{where} is no date of LSD2's; write it like mrca(ash,birch) b(-15,-10)"
            )
        dates = {"l": [dates[0], ""], "u": ["", dates[0]]}.get(kind, dates)
        earliest, latest = sorted((age_of(dates[0], where, -inf), age_of(dates[-1], where, 0)))
        if latest > 0:
            raise InputError(
                f"{where}: LSD2's dates run forward to the tips, which must be at 0; write an age of "
                "10 as -10"
            )
        found.append(
            Calibration(names_in(parts[1] or parts[2] or ""), abs(latest), -earliest, where)
        )
    return _without_tips(found)


def _without_tips(found: list[Calibration]) -> Calibrations:
    """Those at 0 say what is taken for granted."""
    tips = [row.species[0] for row in found if len(row.species) == 1 and row.greatest == 0]
    kept = [row for row in found if len(row.species) != 1 or row.greatest != 0]
    return Calibrations(kept, [f"all tips are at 0, as is said of {some_of(tips)}"] if tips else [])


def from_phylobayes(lines: Lines) -> Calibrations:
    """Two species, the greatest age and the least, with -1 for none."""
    found = []
    for where, line in _counted(lines, "PhyloBayes"):
        if not re.fullmatch(rf"\S+\s+\S+\s+{NUMBER}\s+{NUMBER}", line):
            raise InputError(
                f"{where} is no calibration of PhyloBayes'; write it like: ash birch 15 10"
            )
        *species, greatest, least = ("NA" if word == "-1" else word for word in line.split())
        ages = age_of(least, where, 0), age_of(greatest, where, inf)
        found.append(Calibration(tuple(species), *ages, where))
    return Calibrations(
        found, ["the calibrations are read as PhyloBayes' are, the greatest age first"]
    )


def from_mdcat(lines: Lines) -> Calibrations:
    """Exact ages, as under its option for times that run backward."""
    found = []
    for where, line in lines:
        if not (parts := re.fullmatch(r"(?:([^\s=]+)=)?([^\s=]+)\s+(\S+)", line)):
            raise InputError(f"{where} is no calibration of MD-Cat's; write it like: ash+birch 10")
        ages = age_of(parts[3], where, 0), age_of(parts[3], where, inf)
        found.append(Calibration(tuple(parts[2].split("+")), *ages, where, parts[1] or ""))
    return _without_tips(found)
