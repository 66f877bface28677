"""Dead trees that a column marks, though it is not the status by its name."""

import re
from collections.abc import Collection

from gistools.core.errors import listing
from gistools.core.quoting import literal
from gistools.readers.notation import is_number
from gistools.readers.table import Column
from gistools.stemtable.doubts import Cure, assumed, cure, stop, warning
from gistools.stemtable.roles import Match
from gistools.stemtable.status import State, as_alive_option, usual_state
from gistools.stemtable.unused import MOST_CODES, Unused, ignoring, is_text, leaving_out
from gistools.stemtable.words import key_of, known, plain_words

_ROWS_SEARCHED = 1_000_000
_FEW_CODES = 12
# In a note these are too often something else: dry soil, a cut branch.
_NOT_IN_NOTES = {"sec", "seco", "seca", "secco", "secca", "tot"}
_CLEAR_INITIALS = ({"l", "d"}, {"v", "m"})
_NOT_ALIVE = (State.STANDING_DEAD, State.GONE)


def find_unnamed_status(unused: Unused) -> Match | None:
    """A column that can only be a status. Any that may be one is a doubt."""
    columns = [column for column in unused.columns if not _is_of_a_part(column)]
    in_notes = _count_dead_words(unused, columns)
    suspects, sampled_codes = {}, unused.sampled_codes
    for column in columns:
        sampled = sampled_codes.get(column, [])
        if _hint(column) or in_notes.get(column) or any(map(_says_not_alive, sampled)) or _are_statuses(sampled):
            suspects[column] = unused.codes_of(column)
    clear = [match for column, codes in suspects.items() if (match := _as_status(column, codes))]
    for match in clear[:1]:
        finding = f"Column {match.column.name} holds {listing(suspects[match.column])}, so it was taken for the status."
        unused.doubt(assumed(finding, cure("To count every tree", column={"status": "none"})))
        return match
    for column, codes in suspects.items():
        _suspect(unused, column, codes, in_notes.get(column, 0))
    return None


def doubt_other_flags(unused: Unused, counted: str) -> None:
    """Beside a status, a column such as `harvested` may mark further trees. `counted` has the rows that count."""
    for column in unused.columns:
        if _flag_of(column) == "dead":
            text = unused.table.text(column)
            marks = [code for code in unused.codes_of(column) if key_of(code) in known("yes")]
            if marks and (n_rows := unused.workspace.count(f"{counted} AND {text} IN {literal(marks)}")):
                finding = f"Column {column.name} marks {_trees(n_rows)} that the status counts as alive."
                left_out = leaving_out(column, marks)
                unused.doubt(stop(finding, left_out, ignoring(column, "If they count")))


def doubt_dead_names(unused: Unused, names: Collection[str | None]) -> None:
    """Some lists write "dead" in place of the species."""
    words = known("dead", "down") - _NOT_IN_NOTES
    dead = [name for name in names if name and "".join(_but_tree(name)) in words]
    if dead and "species" in unused.found:
        column = unused.found["species"].column
        finding = f"Column {column.name} has {listing(dead)} in place of a species, and they count."
        unused.doubt(stop(finding, leaving_out(column, dead)))


def doubt_decayed(unused: Unused) -> None:
    """In a table without a status. Only dead trees have a class of decay."""
    column = unused.found["decay"].column
    if classes := [code for code in unused.codes_of(column) if re.fullmatch(r"\D*[1-5]", code)]:
        finding = f"Column {column.name} gives trees a class of decay, but without a status all count as alive."
        unused.doubt(warning(finding, leaving_out(column, classes)))


def _but_tree(name: str) -> list[str]:
    return [word for word in plain_words(name) if word not in known("a_tree", "label")]


def _is_of_a_part(column: Column) -> bool:
    words = set(plain_words(column.name))
    return bool(words & known("tree_part")) and not words & {"class", "classe", "clase", "position"}


def _flag_of(column: Column) -> str | None:
    """Whether a yes in this column says alive or dead."""
    key = "".join(_but_tree(column.name))
    return "alive" if key in known("alive") else "dead" if key in known("dead", "dead_flag", "down") else None


def _hint(column: Column) -> str | None:
    """The kind of status column that a word of its name suggests."""
    words = set(plain_words(column.name))
    is_alive, is_dead = words & {"alive", "living"}, words & (known("dead_flag", "dead") - _NOT_IN_NOTES | {"death"})
    is_status = words & known("status_hint")
    return _flag_of(column) or ("status" if is_status else "alive" if is_alive else "dead" if is_dead else None)


def _says_not_alive(code: str) -> bool:
    """In a word that means little else."""
    key = key_of(code)
    says_dead = bool(set(plain_words(code)) & (known("dead") - _NOT_IN_NOTES)) and usual_state(code) in _NOT_ALIVE
    return says_dead or key in known("dead", "down") - _NOT_IN_NOTES - {"down", "log"}


def _are_statuses(codes: Collection[str]) -> bool:
    return _are_initials(codes) or any(key_of(code) in known("alive") - {"sain", "healthy"} for code in codes)


def _are_initials(codes: Collection[str]) -> bool:
    letters = {code.lower() for code in codes}
    return letters in (*_CLEAR_INITIALS, {"a", "d"}) or ({"l", "d"} <= letters and len(letters) <= 5)


def _as_status(column: Column, codes: list[str]) -> Match | None:
    keys, flag = {key_of(code) for code in codes}, _flag_of(column)
    if flag and keys and keys <= known("yes", "no"):
        changes = keys & known("yes") if flag == "dead" else keys & known("no")
        is_down = "".join(_but_tree(column.name)) in known("down")
        return Match(column, "down" if is_down else flag) if changes else None
    states = {usual_state(code) for code in codes}
    # A and D alone could be blocks, or crown classes.
    in_words = any(map(_says_not_alive, codes)) or any(key in known("alive") for key in keys)
    is_clear = State.UNKNOWN not in states and State.ALIVE in states and bool(states & set(_NOT_ALIVE))
    return Match(column, "status") if is_clear and (in_words or _hint(column) == "status") else None


def _suspect(unused: Unused, column: Column, codes: list[str], n_in_notes: int) -> None:
    hint, words = _hint(column), set(plain_words(column.name))
    is_note = len(codes) > _FEW_CODES or bool(words & known("note"))
    dead = [code for code in codes if _says_not_alive(code) or (hint and usual_state(code) in _NOT_ALIVE and code[2:])]
    if _are_initials(codes):
        dead += [code for code in codes if code.lower() == "d"] or [code for code in codes if code.lower() == "m"]
    unheeded = "but it is not used, so all count as alive."
    if dead and not (is_note and len(dead) > _FEW_CODES):
        n_rows = unused.workspace.count(f"{unused.table.relation} WHERE {unused.table.text(column)} IN {literal(dead)}")
        finding = f"Column {column.name} seems to mark {_trees(n_rows, 'dead ')}, {unheeded} It has {listing(dead, 4)}."
        left_out = leaving_out(column, dead)
        is_weak = _are_initials(codes) and {code.lower() for code in codes} not in _CLEAR_INITIALS
        is_weak = is_weak or (is_note and not _are_whole_words(dead))
        unused.doubt((warning if is_weak else stop)(finding, left_out, ignoring(column, "If they are alive")))
    elif n_in_notes and (hint or column.name.lower() == "codes" or not any(len(code) <= 2 for code in codes)):
        finding = f"Column {column.name} seems to mark {_trees(n_in_notes, 'dead ')}, {unheeded}"
        unused.doubt(warning(finding, cure("To leave them out", column={"status": column.name}, alive=None)))
    elif hint and codes and not _are_measurements(codes) and {usual_state(c, hint) for c in codes} != {State.ALIVE}:
        if hint == "status" and (words <= known("vague_hint") or len(codes) == 1) and not _are_numbers(codes):
            return
        finding = f"Column {column.name} may mark dead trees (it holds {listing(codes, 4)}), {unheeded}"
        is_strong = hint == "status" and not words & known("vague_hint") and 1 < len(codes) <= _FEW_CODES
        unused.doubt((stop if is_strong else warning)(finding, _as_alive(unused, column), ignoring(column)))


def _as_alive(unused: Unused, column: Column) -> Cure:
    """The commonest code is most likely that of the live trees."""
    sample = unused.sample({"_code": unused.table.text(column)})
    code = unused.workspace.value(f"SELECT _code FROM {sample} GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 1")
    alive = as_alive_option([code])
    return cure(f"If only {alive} is alive", column={"status": column.name}, alive=alive)


def _trees(count: int, kind: str = "") -> str:
    return f"{count:,} {kind}tree{'s' * (count > 1)}"


def _are_whole_words(codes: list[str]) -> bool:
    return all(key_of(code) in known("dead", "down") for code in codes)


def _are_numbers(codes: list[str]) -> bool:
    return all(code.isdigit() for code in codes)


def _are_measurements(codes: list[str]) -> bool:
    """Such as an index of the mortality around each tree."""
    return sum(is_number(code) and not code.isdigit() for code in codes) > min(MOST_CODES / 10, len(codes) / 2)


def _count_dead_words(unused: Unused, columns: list[Column]) -> dict[Column, int]:
    texts = [column for column in columns if is_text(column)]
    if not texts:
        return {}
    pattern = literal(rf"(?i)\b({'|'.join(sorted(known('dead') - _NOT_IN_NOTES))})\b")
    searched = unused.sample({column.sql: column.sql for column in texts}, most=_ROWS_SEARCHED)
    return unused.measure_each(texts, f"count_if(regexp_matches(_value, {pattern}))", searched)
