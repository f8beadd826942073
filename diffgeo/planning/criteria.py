"""What a link has to meet."""

import math
from dataclasses import dataclass

from ..errors import InputError
from ..inputs.parameters.link_parameters import QUANTITIES, LinkParameters
from ..inputs.parameters.quantities import parse_k_factor, parse_number
from ..propagation.clearance import USUAL_CLEARANCE_F1
from ..units import format_k_factor


@dataclass(frozen=True)
class Clearance:
    """At least `f1` first Fresnel radii over the ground, at the link's k-factor or at one of its own."""

    f1: float = USUAL_CLEARANCE_F1
    k_factor: float | None = None

    def __post_init__(self) -> None:
        if not -10 <= self.f1 <= 10:
            raise InputError(
                f"A clearance of {self.f1:g} Fresnel radii is not possible: give -10 to 10, like 0.6 or 60%."
            )
        if self.k_factor is not None:
            QUANTITIES["k_factor"].check(self.k_factor)

    @classmethod
    def parse(cls, text: str) -> "Clearance":
        """`0.6`, `60%`, or with a k-factor, `0.3@2/3`."""
        share, at, k_factor = (part.strip() for part in text.lower().replace("f1", "").partition("@"))
        f1 = parse_number(share.removesuffix("%"), "," if "," in share else None) / (
            100 if "%" in share else 1
        )
        return cls(f1, parse_k_factor(k_factor.removeprefix("k").lstrip(" =")) if at else None)

    def describe(self, params: LinkParameters) -> str:
        return f"{self.f1:g} F1 at k = {format_k_factor(self.k_factor or params.k_factor)}"


@dataclass(frozen=True)
class MaxLoss:
    """A diffraction loss of at most `loss_db`, by the link's method. Any terminal loss counts in it."""

    loss_db: float

    def __post_init__(self) -> None:
        if not 0 <= self.loss_db < math.inf:
            raise InputError(f"A loss of at most {self.loss_db:g} dB is not possible: give 0 or more.")

    def describe(self, params: LinkParameters) -> str:
        return f"at most {self.loss_db:g} dB by {params.method}"


@dataclass(frozen=True)
class MinMargin:
    """A received level at least `margin_db` over the sensitivity."""

    margin_db: float

    def __post_init__(self) -> None:
        if not math.isfinite(self.margin_db):
            raise InputError(f"A margin of {self.margin_db:g} dB is not possible: give one like 10.")

    def describe(self, params: LinkParameters) -> str:
        return f"a margin of {self.margin_db:g} dB by {params.method}"


@dataclass(frozen=True)
class Availability:
    """In sight, and with the margin for the link's target availability."""

    def describe(self, params: LinkParameters) -> str:
        return f"{params.target_availability_percent:g} % of the year by {params.method}"


Criterion = Clearance | MaxLoss | MinMargin | Availability
