"""The study as a whole, and its `[run]` table."""

from typing import Annotated, Literal

from pydantic import Field, field_validator, model_validator

from configs.schema.base import Count, Equipment, Positive, Table, tables_in
from configs.schema.buses import Bus, HeatArea, Line, Link, Network, Node, Pipe
from configs.schema.demand import DEMANDS, Demand
from configs.schema.file_source import Day, Zone
from configs.schema.fleet import Fleet
from configs.schema.lot import DEFAULT_LOTS, Lot
from configs.schema.market import Market
from configs.schema.offer import Offer
from configs.schema.plant import Battery, Cooler, Exchange, HeatPump, HeatStore, Plant, Renewable
from configs.schema.series import Series, series_in
from configs.schema.uncertainty import Uncertainty
from configs.schema.units import Boiler, Chp, Fuel, Thermal, Unit, UnitTable

FORMAT = 1


class Run(Table):
    """The span of a run and how it is solved."""

    days: Annotated[int, Field(ge=1)] = 7
    """Days to simulate, each of 24 hours."""
    seed: Count = 0
    """The seed of everything random."""
    foresight: Literal["forecast", "perfect"] = "forecast"
    """`"perfect"` turns off forecast errors and surprise arrivals and departures."""
    lookahead_h: Annotated[int, Field(ge=1, le=24)] = 12
    """Hours past midnight that each day's plan looks at."""
    gap: Annotated[float, Field(ge=0, lt=1)] = 1e-4
    """The relative gap between cost and the search's bound at which a solve stops."""
    time_limit_s: Positive | None = None
    """The time allowed for a `solve`, or for a day's clearing and re-plans together. A run goes on
    with the best schedule found, and overruns only to find a first one."""
    solver: Literal["HiGHS", "SCIP", "Gurobi"] = "HiGHS"
    """What searches for commitments. `"SCIP"` needs the package pyscipopt, and `"Gurobi"` gurobipy
    and a licence. The many small LPs stay with HiGHS."""
    trace_vehicles: Count | tuple[Count, ...] = 10
    """How many vehicles to trace hour by hour, or a list of their numbers."""
    counterfactuals: bool = False
    """Open the report with what the vehicles changed. The study is then also run with no vehicles
    and with charging on arrival, in two more processes; not in a sweep, nor without a report."""
    start: Day | None = None
    """The date of hour 0. Left out: the first day that all dated series share, or else a Monday."""
    timezone: Zone | None = None
    """The zone of the study's clocks, such as `"Europe/Copenhagen"`; hour 0 is midnight there."""


class Study(Table):
    """Everything that a run or a solve depends on."""

    format: int = FORMAT
    """The version of the study format."""
    caveats: tuple[str, ...] = ()
    """Warnings that every result repeats, such as what an import left out."""
    imported: bool = False
    """Another tool filled in the units' keys and the reserve rule, so none is warned of as idle."""
    run: Run = Run()
    """The span of a run and how it is solved."""
    demand: Demand
    """Power and heat demand."""
    network: Network = Network()
    """What holds for the whole network."""
    bus: tuple[Bus, ...] = ()
    """The buses of the power network."""
    line: tuple[Line, ...] = ()
    """Lines and transformers."""
    link: tuple[Link, ...] = ()
    """Controllable links between buses."""
    heat_area: tuple[HeatArea, ...] = ()
    """District-heating areas."""
    pipe: tuple[Pipe, ...] = ()
    """Pipes between them."""
    thermal: tuple[Thermal, ...] = ()
    """Units that make power."""
    chp: tuple[Chp, ...] = ()
    """Units that make power and heat."""
    boiler: tuple[Boiler, ...] = ()
    """Units that make heat."""
    unit_table: tuple[UnitTable, ...] = ()
    """Files with more units."""
    renewable: tuple[Renewable, ...] = ()
    """Wind and solar power."""
    heat_store: tuple[HeatStore, ...] = ()
    """Heat stores."""
    battery: tuple[Battery, ...] = ()
    """Batteries that stand still."""
    heat_pump: tuple[HeatPump, ...] = ()
    """Heat pumps and electric boilers."""
    cooler: tuple[Cooler, ...] = ()
    """Ways to cool heat away."""
    exchange: tuple[Exchange, ...] = ()
    """Connections to a wider grid."""
    fuel: tuple[Fuel, ...] = ()
    """Fuels."""
    offer: tuple[Offer, ...] = ()
    """Fixed offers of lots without agents."""
    fleet: Fleet = Fleet()
    """The vehicles."""
    lot: tuple[Lot, ...] = DEFAULT_LOTS
    """Parking lots and their aggregators."""
    market: Market = Market()
    """Prices that the ISO sets."""
    uncertainty: Uncertainty = Uncertainty()
    """How days differ from their forecasts."""

    def units(self) -> list[tuple[str, Unit]]:
        """Each with the name of its table."""
        return [(kind, unit) for kind in UNIT_KINDS for unit in getattr(self, kind)]

    def plant(self) -> list[tuple[str, Plant]]:
        """All but the units, each with the name of its table."""
        tables = ((key, value) for key, value in self if isinstance(value, tuple))
        return [(key, each) for key, table in tables for each in table if isinstance(each, Plant)]

    def series(self, mark: str | None = None) -> dict[str, Series]:
        """By dotted key, in the order in which they are read and reported: offers come last."""
        return dict(sorted(series_in(self, mark), key=lambda each: each[0].startswith("offer.")))

    def nodes(self, demand: str) -> dict[str, Node]:
        """The buses or heat areas that share one of `DEMANDS`, by dotted key."""
        site = "bus" if demand == "demand.power_mw" else "heat_area"
        return {f"{site}.{node.name}": node for node in getattr(self, site)}

    def demands(self) -> dict[str, str]:
        """The key of every series of demand, and which of `DEMANDS` it is or adds to."""
        return {demand: demand for demand in DEMANDS} | {
            f"{key}.demand_mw": demand
            for demand in DEMANDS
            for key, node in self.nodes(demand).items()
            if node.demand_mw is not None
        }

    @property
    def has_network(self) -> bool:
        """For power."""
        return bool(self.bus) and not self.network.one_bus

    @property
    def needs_power(self) -> bool:
        return self.demand.power_mw != 0 or any(bus.demand_mw for bus in self.bus)

    @property
    def needs_heat(self) -> bool:
        return self.demand.heat_mw != 0 or any(area.demand_mw for area in self.heat_area)

    @property
    def has_vehicles(self) -> bool:
        return self.fleet.vehicles > 0 or any(lot.log for lot in self.lot)

    @model_validator(mode="before")
    @classmethod
    def _let_demand_be_left_out(cls, raw: object) -> object:
        """By a trader, or by buses that have their own."""
        if not (isinstance(raw, dict) and (raw.get("exchange") or _has_own_demand(raw.get("bus")))):
            return raw
        demand = raw.get("demand", {})
        return raw | {"demand": {"power_mw": 0.0} | demand} if isinstance(demand, dict) else raw

    @field_validator("format")
    @classmethod
    def _check_format(cls, version: int) -> int:
        if version != FORMAT:
            advice = "; upgrade chpev to open a newer one" if version > FORMAT else ""
            raise ValueError(f"is {version}, but this chpev reads format {FORMAT}{advice}")
        return version


def _has_own_demand(buses: object) -> bool:
    listed = buses if isinstance(buses, list | tuple) else ()
    return any(isinstance(bus, dict) and "demand_mw" in bus for bus in listed)


def _kinds[T: Table](base: type[T]) -> dict[str, type[T]]:
    held = ((key, tables_in(field.annotation)) for key, field in Study.model_fields.items())
    return {key: table for key, tables in held for table in tables if issubclass(table, base)}


UNIT_KINDS, EQUIPMENT_KINDS = _kinds(Unit), _kinds(Equipment)
"""By the name of their table."""
