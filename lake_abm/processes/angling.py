"""The ready angling, with a fishery for each species."""

import warnings
from typing import Any

from fishcore.angling import CLOSED, NO_LIMIT
from fishcore.errors import InputError, InputWarning
from fishcore.processes import Angling
from lake_abm.names import PAPERS

__all__: list[str] = []


class LakeAngling(Angling, inherit_parameters=False):
    """Anglers keep or release each species by its length. A species with no exploitation of its own has the paper's."""

    def traits_of(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        own = dict(system.parameters.species[species].fishery)
        return self.as_rates(own | ({"exploitation": 0.0} if own["exploitation"] == PAPERS else {}))

    def refuse_unused(self, system: Any, parameters: Any) -> None:
        touched = system.catalogue.touched(parameters)
        for name, kind in parameters.by_species.items():
            rules = [key for key in touched if key.startswith(f"{name}.fishery.") and "exploitation" not in key]
            rate = f"{name}.fishery.exploitation"
            if rules and kind.fishery.exploitation == PAPERS and rate not in touched:
                raise InputError(f"{rules[0]} has no effect on the paper's fishing. Give {rate} too, such as 0.3.")
            if kind.fishery.regulation not in (NO_LIMIT, CLOSED) and kind.fishery.exploitation == 0:
                warnings.warn(f"{name}.fishery.regulation has no effect while {rate} is 0.", InputWarning, stacklevel=2)
        rates = [kind.fishery.exploitation for kind in parameters.species if kind.fished]
        if PAPERS not in rates and any(kind.fishery.exploitation != PAPERS for kind in parameters.species):
            system.catalogue.refuse_unused(parameters, ("fishing.",), "unless a species has the paper's fishing")
