"""The design return periods of dams and of diversion works in Mexican practice.

They are those that Domínguez and others (2003) drew up for the national water commission, as
Ramírez Salazar (2019) prints them in tables 2.1 to 2.3.
"""

from typing import Literal, TypeAlias, get_args

from crecida_analysis.arguments import require_known, require_within

DamSize: TypeAlias = Literal["small", "medium", "large"]
LossOfLife: TypeAlias = Literal["none", "moderate", "considerable"]

_RANGES_YR: dict[DamSize, dict[LossOfLife, tuple[int, int]]] = {
    "small": {"none": (100, 500), "moderate": (250, 1_000), "considerable": (500, 10_000)},
    "medium": {
        "none": (500, 10_000),
        "moderate": (1_000, 10_000),
        "considerable": (10_000, 10_000),
    },
}

DiversionWorks: TypeAlias = Literal[DamSize, "relief_channel"]
_DIVERSION_RANGES_YR: dict[DiversionWorks, tuple[int, int]] = {
    "small": (10, 25),
    "medium": (25, 50),
    "large": (50, 100),
    "relief_channel": (25, 50),
}


def dam_size(storage_hm3: float, height_m: float) -> DamSize:
    """The larger of the classes that `storage_hm3` and `height_m` give: medium from 1.5 hm³ or 15
    m, and large above 60 hm³ or 30 m. A negative value raises `invalid_option`."""
    require_within(0, storage_hm3=storage_hm3, height_m=height_m)
    if storage_hm3 > 60 or height_m > 30:
        return "large"
    return "medium" if storage_hm3 >= 1.5 or height_m >= 15 else "small"


def design_period_range_yr(size: DamSize, loss_of_life: LossOfLife) -> tuple[int, int]:
    """The shortest and longest period in use, in years, for a dam of this `size` whose failure
    would cause this `loss_of_life`. A large dam gets 10,000 years whatever its hazard. An unknown
    word raises `InputError`."""
    require_known("size", size, get_args(DamSize))
    require_known("loss_of_life", loss_of_life, get_args(LossOfLife))
    return (10_000, 10_000) if size == "large" else _RANGES_YR[size][loss_of_life]


def diversion_period_range_yr(works: DiversionWorks) -> tuple[int, int]:
    """The shortest and longest period in use, in years, for the `works` that divert a river for a
    time: those of a `small`, `medium` or `large` dam, or a `relief_channel`, which may need more
    if it is important. An unknown word raises `InputError`."""
    require_known("works", works, get_args(DiversionWorks))
    return _DIVERSION_RANGES_YR[works]


def diversion_dam_period_range_yr(irrigated_ha: float) -> tuple[int, int]:
    """The same for a permanent diversion dam, by the `irrigated_ha` that its failure would affect:
    under 1,000 ha, up to 10,000, or more. A negative area raises `invalid_option`."""
    require_within(0, irrigated_ha=irrigated_ha)
    if irrigated_ha > 10_000:
        return 500, 1_000
    return (100, 500) if irrigated_ha >= 1_000 else (50, 100)
