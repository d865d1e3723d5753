"""Recipes for generated LPs. They are never given a real problem's name."""

import math
from dataclasses import dataclass

from densebench.common.errors import InputError, require_number

MAX_GRID = 50_000_000  # cells, the empty ones included


@dataclass(frozen=True)
class Recipe:
    """Each dimension lists its fan-outs from the total down: (4, 5) is 4 groups of 5."""

    dimensions: tuple[tuple[int, ...], ...]
    empty: float = 0.2  # the share of innermost cells with no value
    sensitive: float = 0.1  # the share of the others that must change
    skew: float = 1.5  # the standard deviation of the log of a value
    seed: int = 1

    def __post_init__(self) -> None:
        if not self.dimensions or not all(self.dimensions):
            raise InputError("a table needs at least one dimension")
        for levels in self.dimensions:
            for fan_out in levels:
                require_number("a dimension's size", fan_out, 2, MAX_GRID, whole=True)
        require_number("the empty share", self.empty, 0, 0.999)
        require_number("the sensitive share", self.sensitive, 0, 1)
        require_number("the skew", self.skew, 0, 6)
        require_number("the seed", self.seed, 0, 2**63, whole=True)
        codes = [sum(math.prod(d[:i]) for i in range(len(d) + 1)) for d in self.dimensions]
        if math.prod(codes) > MAX_GRID:
            raise InputError(f"that shape has {math.prod(codes):,} cells; at most {MAX_GRID:,}")


def parse_shape(text: str) -> tuple[tuple[int, ...], ...]:
    """`20x4:5x8` has three dimensions, of which the second is 4 groups of 5."""
    try:
        return tuple(tuple(map(int, part.split(":"))) for part in text.lower().split("x"))
    except ValueError:
        raise InputError(f"a shape looks like 30x20 or 20x4:5x8, not {text!r}") from None


PRESETS = {
    "gen_tiny": Recipe(parse_shape("6x5")),
    "gen_small": Recipe(parse_shape("10x8x2:3")),
    "gen_medium": Recipe(parse_shape("4:4x3:4x9"), empty=0.3),
    "gen_4way": Recipe(parse_shape("8x7x6x6"), empty=0.6),
    "gen_2way": Recipe(parse_shape("100x100")),
    "gen_2way_x10": Recipe(parse_shape("316x316")),
    "gen_hier3_36k": Recipe(parse_shape("4:3:4x4:3:4x3:3"), empty=0.63),
    "gen_5way_34k": Recipe(parse_shape("12x10x10x9x8"), empty=0.92),
}


@dataclass(frozen=True)
class Application:
    kind: str  # a function of applications.py
    sizes: tuple[int, ...]
    seed: int = 1

    def __post_init__(self) -> None:
        require_number("the seed", self.seed, 0, 2**63, whole=True)


APPLICATIONS = {
    "gen_quantile": Application("quantile", (20_000, 20)),
    "gen_least_deviations": Application("least_deviations", (10_000, 100)),
    "gen_minimax": Application("minimax", (20_000, 40)),
    "gen_chebyshev_centre": Application("chebyshev_centre", (30_000, 50)),
    "gen_matrix_game": Application("matrix_game", (700,)),
    "gen_cvar": Application("cvar", (10_000, 100)),
    "gen_svm": Application("svm", (8_000, 60)),
    "gen_basis_pursuit": Application("basis_pursuit", (400, 2_000)),
    "gen_two_stage": Application("two_stage", (600, 10, 20)),
    "gen_one_bus_year": Application("capacity_plan", (1, 8_760)),
    "gen_five_buses_quarter": Application("capacity_plan", (5, 2_190)),
    "gen_facility_location": Application("facility_location", (60, 900)),
    "gen_side_by_side": Application("side_by_side", (12, 2_000, 50)),
    "gen_radiotherapy": Application("radiotherapy", (15_000, 1_000)),
}
GENERATED: dict[str, Recipe | Application] = {
    **PRESETS,
    **APPLICATIONS,
    "gen_quantile_x10": Application("quantile", (200_000, 20)),
    "gen_five_buses_year": Application("capacity_plan", (5, 8_760)),
}
