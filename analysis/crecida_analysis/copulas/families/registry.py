"""The copula families by name. A new family needs its module and one line here."""

from collections.abc import Collection
from typing import Literal, TypeAlias, get_args

from crecida_analysis.copulas.families.amh import AliMikhailHaq
from crecida_analysis.copulas.families.archimedean import Archimedean
from crecida_analysis.copulas.families.base import Copula
from crecida_analysis.copulas.families.clayton import Clayton
from crecida_analysis.copulas.families.fgm import FarlieGumbelMorgenstern
from crecida_analysis.copulas.families.frank import Frank
from crecida_analysis.copulas.families.galambos import Galambos
from crecida_analysis.copulas.families.gaussian import Gaussian
from crecida_analysis.copulas.families.gumbel import Gumbel
from crecida_analysis.copulas.families.husler_reiss import HuslerReiss
from crecida_analysis.copulas.families.independence import Independence
from crecida_analysis.copulas.families.joe import Joe
from crecida_analysis.copulas.families.plackett import Plackett
from crecida_analysis.copulas.families.student import Student
from crecida_analysis.copulas.families.survival import SurvivalGalambos, SurvivalGumbel
from crecida_analysis.messages import AnalysisError, Message

_CLASSES: tuple[type[Copula], ...] = (
    Independence,
    Gaussian,
    Student,
    Clayton,
    Frank,
    Gumbel,
    Joe,
    AliMikhailHaq,
    FarlieGumbelMorgenstern,
    Plackett,
    Galambos,
    HuslerReiss,
    SurvivalGumbel,
    SurvivalGalambos,
)
FAMILIES = {family.family: family for family in _CLASSES}
GROUP_FAMILIES = tuple(name for name, family in FAMILIES.items() if issubclass(family, Archimedean))

Method: TypeAlias = Literal["kendall_tau", "spearman_rho", "pseudo_likelihood"]
METHODS: tuple[Method, ...] = get_args(Method)

_SHAPES = {name: family.shapes() for name, family in FAMILIES.items()}


def copula(
    family: str, theta: float | None = None, degrees_of_freedom: float | None = None
) -> Copula:
    """The member of a `family` in `FAMILIES`, whose classes state each formula and `theta_range`.

    Only `independence` takes no `theta`, and only `student` takes `degrees_of_freedom` (2 to 50).
    Raises `invalid_option` for an unknown family, and `invalid_copula` for a parameter that is
    missing, not wanted or out of range.
    """
    shape = single_shape(family, degrees_of_freedom)
    if not shape.parameters:
        if theta:
            raise AnalysisError(
                "invalid_copula", Message("The independence copula has no theta; leave it out.")
            )
        return shape
    if theta is None:
        raise AnalysisError(
            "invalid_copula", Message("The {family} copula needs a theta.", family=family)
        )
    return shape.with_theta(float(theta))


def shapes_of(family: str, degrees_of_freedom: float | None = None) -> tuple[Copula, ...]:
    """The members whose θ a fit has to find: several if the degrees of freedom are open."""
    check_name("family", family, FAMILIES)
    if degrees_of_freedom is None:
        return _SHAPES[family]
    if family != Student.family:
        raise AnalysisError(
            "invalid_copula",
            Message(
                "The {family} copula has no degrees of freedom; leave them out.", family=family
            ),
        )
    return (Student(0.0, float(degrees_of_freedom)),)


def single_shape(family: str, degrees_of_freedom: float | None) -> Copula:
    shape, *others = shapes_of(family, degrees_of_freedom)
    if others:
        raise AnalysisError(
            "invalid_copula",
            Message("The {family} copula also needs degrees_of_freedom.", family=family),
        )
    return shape


def check_name(setting: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise AnalysisError(
            "invalid_option",
            Message(
                "'{name}' is not a valid {setting} for a copula. Use one of: {known}.",
                name=name,
                setting=setting,
                known=", ".join(known),
            ),
        )
