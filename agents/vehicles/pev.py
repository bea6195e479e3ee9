"""One vehicle, for a researcher to look at."""

from typing import Any

import mesa

from agents.vehicles.fleet import Fleet


class PEV(mesa.Agent[Any]):
    """A Mesa agent over one row of the fleet. It holds no state, so it is never out of date."""

    def __init__(self, fleet: Fleet, vehicle: int) -> None:
        if not 0 <= vehicle < len(fleet.state):
            raise IndexError(f"there is no vehicle {vehicle} in a fleet of {len(fleet.state)}")
        super().__init__(fleet.model)
        self._fleet, self.vehicle = fleet, vehicle

    @property
    def capacity_kwh(self) -> float:
        return float(self._fleet.traits.capacity_kwh[self.vehicle])

    @property
    def energy_kwh(self) -> float:
        """For a vehicle from a log, only what it has gained during its present stay."""
        return float(self._fleet.state.energy_kwh[self.vehicle])

    @property
    def soc(self) -> float:
        """NaN for a vehicle from a log, whose battery is known only stay by stay."""
        logged = self.vehicle >= self._fleet.settings.residents
        return float("nan") if logged else self.energy_kwh / self.capacity_kwh

    @property
    def v2g(self) -> bool:
        return bool(self._fleet.state.v2g[self.vehicle])

    @property
    def charged_kwh(self) -> float:
        return float(self._fleet.state.charged_kwh[self.vehicle])

    @property
    def discharged_kwh(self) -> float:
        return float(self._fleet.state.discharged_kwh[self.vehicle])

    @property
    def driven_kwh(self) -> float:
        return float(self._fleet.state.driven_kwh[self.vehicle])
