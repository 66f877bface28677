"""Stems that are no ordinary trees, known by their taxon or by a column. `growth_forms.csv` lists the forms."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from gistools.core.equations.catalog import TREE, growth_forms
from gistools.core.errors import listing
from gistools.core.quoting import literal
from gistools.core.workspace import Workspace
from gistools.plots.census import Census
from gistools.taxonomy.facts import taxa_of


@dataclass(frozen=True)
class FormsFound:
    of_name: Mapping[str, str]  # for the species' names, as typed, that are no trees
    of_label: Mapping[str, str]  # for the values of the column growth_form

    @property
    def names(self) -> list[str]:
        """The forms other than trees that may occur."""
        found = {*self.of_name.values(), *self.of_label.values()} - {TREE}
        return [name for name in growth_forms() if name in found]

    def joined(self, workspace: Workspace, rows: str) -> str:
        """For a FROM clause: `rows` with `growth_form`."""
        if not self.names:
            return f"(SELECT *, {literal(TREE)} AS growth_form FROM {rows})"
        named = workspace.table_of("forms", {"_form_key": "VARCHAR", "_named": "VARCHAR"}, self.of_name.items())
        source, labelled = f"{rows} AS stem LEFT JOIN {named} ON _species = _form_key", "NULL"
        if self.of_label:
            labels = workspace.table_of("labels", {"_label": "VARCHAR", "_labelled": "VARCHAR"}, self.of_label.items())
            source += f" LEFT JOIN {labels} ON _growth_form = _label"
            # Many lists call every upright stem a tree, palms and mangroves too. So that word overrules only liana.
            labelled = f"if(_labelled = {literal(TREE)} AND _named != 'liana', NULL, _labelled)"
        form = f"coalesce({labelled}, _named, {literal(TREE)})"
        return f"(SELECT stem.*, {form} AS growth_form FROM {source})"


def find_forms(censuses: Collection[Census]) -> FormsFound:
    of_name: dict[str, str] = {}
    of_label: dict[str, str] = {}
    for census in censuses:
        of_name |= _forms_of_names(census)
        of_label |= _forms_of_labels(census) if "growth_form" in census.stems.roles else {}
    return FormsFound(of_name, of_label)


def _forms_of_names(census: Census) -> dict[str, str]:
    of_taxon = {taxon: name for name, form in growth_forms().items() for taxon in form.taxa}
    found = {}
    for name, taxon in taxa_of(census.workspace, census.names).items():
        if name is None:
            continue
        # A name that leads to no genus may still be a family, or say "unknown liana".
        first_word = name.strip().partition(" ")[0].capitalize()
        keys = (taxon.lookup, taxon.genus, taxon.family) if taxon.genus else (first_word,)
        form = next((of_taxon[key] for key in keys if key in of_taxon), None if taxon.genus else _form_in_words(name))
        if form not in (None, TREE):
            found[name] = form
    return found


def _forms_of_labels(census: Census) -> dict[str, str]:
    workspace = census.workspace
    labels = workspace.stacked(f"SELECT DISTINCT _growth_form FROM {census.rows} WHERE _reason IS NULL")
    query = f"SELECT DISTINCT _growth_form FROM {labels} WHERE _growth_form IS NOT NULL ORDER BY 1"
    forms = {label: _form_in_words(label) for (label,) in workspace.rows(query)}
    if unknown := [label for label, form in forms.items() if form is None]:
        workspace.warn(
            f"{census.stems.roles['growth_form'].name} has values that are not known growth forms: "
            f"{listing(unknown, 5)}. Those stems take the form of their species. Write one of "
            f"{', '.join(growth_forms())}."
        )
    return {label: form for label, form in forms.items() if form}


def _form_in_words(text: str) -> str | None:
    """
    >>> [_form_in_words(text) for text in ("Tree ferns", "palm_tree", "Árbol", "L")]
    ['tree fern', 'palm', 'tree', None]
    """
    words = set(re.findall("[a-z]+", unicodedata.normalize("NFKD", text.lower()).encode("ascii", "ignore").decode()))
    words |= {word.removesuffix(ending) for word in words for ending in ("s", "es")}
    return next((name for name, form in growth_forms().items() if words & form.words), None)
