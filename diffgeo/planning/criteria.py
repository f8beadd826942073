"""The criteria that a minimum antenna height has to meet."""

import math
from dataclasses import dataclass

from ..argument_types import explains_wrong_types, explains_wrong_types_in_init
from ..errors import InputError
from ..inputs.parameters.link_parameters import QUANTITIES, LinkParameters
from ..inputs.parameters.quantities import parse_k_factor, parse_number
from ..propagation.clearance import USUAL_CLEARANCE_F1
from ..units import format_k_factor


@explains_wrong_types_in_init
@dataclass(frozen=True)
class Clearance:
    """A required clearance of the direct ray above the terrain, as a criterion for `mast_heights`.

    Parameters
    ----------
    f1 : float, default 0.6
        The minimum clearance, in radii of the first Fresnel zone (F1), from -10 to 10.
    k_factor : float, optional
        The effective earth radius factor at which the clearance is required. The default is the link's
        k-factor.

    Raises
    ------
    InputError
        If a value is out of range.

    Notes
    -----
    The radius of the first Fresnel zone is √(λ·d1·d2 / (d1 + d2)), where d1 and d2 are the distances to the
    two antennas.
    """

    f1: float = USUAL_CLEARANCE_F1
    k_factor: float | None = None

    def __post_init__(self) -> None:
        if not -10 <= self.f1 <= 10:
            raise InputError(
                f"A clearance of {self.f1:g} Fresnel radii is not possible. "
                "Give a value from -10 to 10, such as 0.6 or 60%."
            )
        if self.k_factor is not None:
            QUANTITIES["k_factor"].check(self.k_factor)

    @classmethod
    @explains_wrong_types
    def parse(cls, text: str) -> "Clearance":
        """Read a clearance from text.

        Parameters
        ----------
        text : str
            A number of Fresnel radii or a percentage, such as `0.6` or `60%`. A k-factor may follow after
            `@`, as in `0.3@2/3`.

        Returns
        -------
        Clearance
            The clearance that the text describes.

        Raises
        ------
        InputError
            If the text cannot be read, or if a value is out of range.
        """
        amount, at, k_factor = (part.strip() for part in text.lower().replace("f1", "").partition("@"))
        f1 = parse_number(amount.removesuffix("%"), "," if "," in amount else None) / (
            100 if "%" in amount else 1
        )
        return cls(f1, parse_k_factor(k_factor.removeprefix("k").lstrip(" =")) if at else None)

    def describe(self, params: LinkParameters) -> str:
        """Describe the criterion in a few words.

        Parameters
        ----------
        params : LinkParameters
            The link's parameters. Their k-factor is used if the criterion has none.

        Returns
        -------
        str
            A text such as `0.6 F1 at k = 4/3`.
        """
        return f"{self.f1:g} F1 at k = {format_k_factor(self.k_factor or params.k_factor)}"


@dataclass(frozen=True)
class MaxLoss:
    """A maximum for the diffraction loss by the link's method, plus any terminal loss."""

    loss_db: float

    def __post_init__(self) -> None:
        if not 0 <= self.loss_db < math.inf:
            raise InputError(f"A maximum loss of {self.loss_db:g} dB is not possible. Give 0 or more.")

    def describe(self, params: LinkParameters) -> str:
        return f"a loss of at most {self.loss_db:g} dB ({params.method})"


@dataclass(frozen=True)
class MinMargin:
    """A minimum fade margin: the received signal level minus the sensitivity."""

    margin_db: float

    def __post_init__(self) -> None:
        if not math.isfinite(self.margin_db):
            raise InputError(
                f"A fade margin of {self.margin_db:g} dB is not possible. Give a number such as 10."
            )

    def describe(self, params: LinkParameters) -> str:
        return f"a fade margin of {self.margin_db:g} dB ({params.method})"


@dataclass(frozen=True)
class Availability:
    """Line of sight, and the fade margin that the link's target availability needs."""

    def describe(self, params: LinkParameters) -> str:
        return f"{params.target_availability_percent:g} % availability ({params.method})"


Criterion = Clearance | MaxLoss | MinMargin | Availability
