"""One equation, as built-in sets and users' files both give it."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from gistools.core.equations.catalog import built_in_sets, forms, growth_forms, parameter_rows
from gistools.core.equations.expression import Call, ExpressionError, Node, parse, variables
from gistools.core.equations.expression_sql import PowerLaw, Shape, as_power_law, as_shape
from gistools.core.errors import InputError

BOLE_QUANTITIES = {"bole": "biomass", "bole_oven_dry_carbon": "oven_dry_carbon", "bole_living_carbon": "living_carbon"}


class Group(NamedTuple):
    """In a set that assigns species to groups: the group's name, and what else a species needs to belong to it."""

    name: str | None = None
    is_woodland: bool | None = None
    from_gravity: float | None = None
    under_gravity: float | None = None


@dataclass(frozen=True)
class EquationRow:
    """Kg of one component: `expression`, in which a, b and c may stand, or else a D^b H^c."""

    origin: str  # "Row 3 of local.csv"
    taxon: str  # a species, genus, family, 'jenkins N', 'hardwood', 'softwood' or 'all'
    component: str
    subcomponent: str | None = None  # the rows of one component add up if these differ
    expression: str | None = None
    a: float | None = None
    b: float | None = None
    c: float | None = None
    min_dbh_cm: float | None = None
    max_dbh_cm: float | None = None
    group: Group = Group()
    # Of the whole woody biomass, in logs, if the equation was fitted on the site.
    tree_sd: float | None = None
    equation_sd: float | None = None

    @cached_property
    def formula(self) -> Node | None:
        """None for a component whose form has a model of its own."""
        if self.expression is not None:
            given = {"a": self.a, "b": self.b, "c": self.c}
            try:
                return parse(self.expression, {name: value for name, value in given.items() if value is not None})
            except ExpressionError as error:
                raise self._refusal(error) from None
        if self.a is None or self.b is None or self.component in BOLE_QUANTITIES:
            return None
        on_diameter = Call("*", (self.a, Call("pow", ("D", self.b))))
        # An exponent of zero needs no height.
        return Call("*", (on_diameter, Call("pow", ("H", self.c)))) if self.c else on_diameter

    @cached_property
    def variables(self) -> set[str]:
        if self.formula is not None:
            return variables(self.formula)
        has_height = any("height" in form.reads for form in forms().values() if self.component in form.components)
        return {"D", "H"} if has_height else {"D"}

    @cached_property
    def power_law(self) -> PowerLaw | None:
        return None if self.formula is None else as_power_law(self.formula)

    @cached_property
    def shape(self) -> Shape:
        assert self.formula is not None
        try:
            return as_shape(self.formula)
        except ExpressionError as error:
            raise self._refusal(error) from None

    def _refusal(self, error: ExpressionError) -> InputError:
        return InputError(f"{self.origin} has an expression that {error}")


@cache
def built_in_rows(name: str) -> tuple[EquationRow, ...]:
    listed = built_in_sets()[name]
    if "stand_root" in listed.gives:
        return (EquationRow(name, "all", "stand_root"),)
    if "by_place" in listed.gives:
        return ()
    own = [
        _built_in_row(f"Row {number} of the set {name}", taxon, record)
        for number, record in enumerate(parameter_rows(f"sets/{name}"), 1)
        for taxon in _taxa(record["species"])
    ]
    taxa = {row.taxon for row in own}
    return (*own, *(row for row in (built_in_rows(listed.extends) if listed.extends else ()) if row.taxon not in taxa))


@cache
def needs_height(name: str) -> bool:
    """Whether a built-in set has no whole shoot on diameter alone. Its first taxon speaks for all."""
    rows = [row for row in parameter_rows(f"sets/{name}") if "root" not in row["component"]]
    parts = [_built_in_row(name, row["species"], row) for row in rows if row["species"] == rows[0]["species"]]
    on_diameter = {(part.component, part.subcomponent) for part in parts if "H" not in part.variables}
    return any((part.component, part.subcomponent) not in on_diameter for part in parts)


def _taxa(species: str) -> list[str]:
    form = growth_forms().get(species)
    return [species, *form.taxa] if form else species.split("|")


def _built_in_row(origin: str, taxon: str, record: dict[str, str]) -> EquationRow:
    def number(column: str) -> float | None:
        return float(record[column]) if record.get(column) else None

    is_woodland = {"true": True, "false": False}.get(record.get("is_woodland", ""))
    return EquationRow(
        origin,
        taxon,
        record["component"],
        record.get("subcomponent") or None,
        record.get("expression") or None,
        a=number("a"),
        b=number("b"),
        c=number("c"),
        min_dbh_cm=number("min_dbh_cm"),
        max_dbh_cm=number("max_dbh_cm"),
        group=Group(record.get("group") or None, is_woodland, number("from_gravity"), number("under_gravity")),
    )
