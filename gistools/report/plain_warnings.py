"""A run's warnings, for someone who reads the report and will never run the command.

A warning says what is doubtful, and then which option cures it. The reader gets the first part. The whole text stays
in the record of the run.
"""

import re

from gistools.core.units import Units
from gistools.report.wording import plain, sentence_case

BY_PLACE = "the set chosen by location"
_FLAG = r"(?<![\w-])--([a-z]+(?:-[a-z]+)*)"
_FOR_THE_OPERATOR = re.compile(rf"{_FLAG}|`gistools|\blayers?\b|outside_range|^See \w+_\w+")
# These say that an option had no effect, so they cast no doubt on a figure.
_NO_DOUBT = re.compile(r"^--scheduler|so it changes nothing here|so --[a-z-]+ is not used")
_CURE = re.compile(r"; --.*|(?:[;:]|, (?:so|and|or)) (?:give|use|try|add|name|list|correct|see)\b.*", re.IGNORECASE)
_NAMES = {
    "plots": "the list of plots",
    "dead": "the count of dead trees",
    "sections": "the cutting into logs",
    "equations": "a later run",
    "fractions": "a later run",
    "alive": "the list of live codes",
}
_WORDS = {
    "dbh": "diameter",
    "xy": "coordinate",
    "mat": "temperature",
    "crs": "coordinate system",
    "baf": "basal area factor",
    "evalid": "evaluation",
    "interval": "time between the censuses",
}


def for_the_reader(warning: str, units: Units) -> str:
    """Empty for a warning that concerns only the person who made the run.

    >>> for_the_reader("Without --azimuth, the y axis points north. Give --azimuth 20.", Units())
    'With no azimuth given, the y axis points north.'
    """
    if _NO_DOUBT.search(warning):
        return ""
    # This flag names a method, whose figure the reader needs.
    warning = warning.replace(". --equations auto", ". The set chosen by location").replace(
        "--equations auto", BY_PLACE
    )
    first, *later = re.split(r"(?<=\.)(?<! al\.)(?<!\bspp\.)(?<!\bsp\.) +(?=[A-Z`-])", warning)
    text = " ".join(filter(None, [_in_words(_without_cure(first)), *map(_later_sentence, later)]))
    if units.is_us:
        text = re.sub(r"(\d[\d,]*(?:\.\d+)?) ha\b", lambda area: _in_acres(area[1], units), text)
        text = text.replace("alues per hectare", "alues per acre")
    return text


def _in_acres(hectares: str, units: Units) -> str:
    return units.text(float(hectares.replace(",", "")), "ha", plain)


def _without_cure(sentence: str) -> str:
    return _CURE.sub(lambda cure: "." if _FOR_THE_OPERATOR.search(cure[0]) else cure[0], sentence)


def _later_sentence(sentence: str) -> str:
    sentence = _without_cure(sentence)
    if not _FOR_THE_OPERATOR.search(sentence):
        return sentence
    if sentence.startswith("Check --"):
        return _in_words(sentence)
    condition = re.match(r"If [^,]+,", sentence)
    if condition and not _FOR_THE_OPERATOR.search(condition[0]):
        return f"{condition[0]} the figures must be calculated again."
    return ""


def _in_words(sentence: str) -> str:
    def words(flag: str) -> str:
        return " ".join(_WORDS.get(word, word) for word in flag.split("-"))

    def not_given(found: re.Match[str]) -> str:
        return f"{found[1]}ith no {' or '.join(words(flag) for flag in found.groups()[1:] if flag)} given"

    text = re.sub(rf"([Ww])ith(?:out| no) {_FLAG}(?: or {_FLAG})?", not_given, sentence)
    text = re.sub(r"--column (\w+)=\S*\w", r"the \1 column", text)
    text = re.sub(_FLAG, lambda flag: _NAMES.get(flag[1]) or f"the stated {words(flag[1])}", text)
    return sentence_case(text) if sentence.startswith("--") else text
