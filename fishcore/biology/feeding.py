"""The multi-prey type II functional response (Holling 1965).

    C_j = Cmax (B_j / K_j) / (1 + sum_k B_k / K_k)

B is a prey's biomass and K its half-saturation constant. The functions take the affinity 1/K, which is
0 for prey that the predator does not eat. Vectors are arrays or tuples, with one entry per prey type.
"""

from typing import TypeAlias

from fishcore.compiling.compiled import Array, compiled

__all__ = ["availability", "intake_per_availability"]

Vector: TypeAlias = Array | tuple[float, ...]


@compiled
def availability(biomass: Vector, affinity: Vector) -> float:
    """The sum of B/K over prey types. At 1 the predator eats half of its maximum."""
    total = biomass[0] * affinity[0]
    for prey in range(1, len(affinity)):
        total += biomass[prey] * affinity[prey]
    return total


@compiled
def intake_per_availability(maximum: float, total_availability: float) -> float:
    """Cmax / (1 + sum B/K). Times one prey's B/K it is C_j; times the sum, the whole meal."""
    return maximum / (1 + total_availability)
