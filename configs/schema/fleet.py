"""The `[fleet]` table. A default that names no source is an assumption."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)

from configs.schema.base import Named, NonNegative, Positive, Share, Table
from configs.schema.series import Temperature
from configs.schema.trip_file import TripFile
from configs.size_limits import MAX_VEHICLES


def _form_of_travel(value: object) -> str | None:
    if isinstance(value, dict | TripFile):
        return "<file>"
    return "<name>" if value in ("commuter", "us-2022") else None


Travel = Annotated[
    Annotated[Literal["commuter", "us-2022"], Tag("<name>")] | Annotated[TripFile, Tag("<file>")],
    Discriminator(
        _form_of_travel,
        custom_error_type="travel",
        custom_error_message='should be "commuter", "us-2022", or { file = "trips.csv" }',
    ),
]


class Range(Table):
    """A quantity that differs between vehicles: a beta distribution over `min` to `max`."""

    min: NonNegative
    """The least value."""
    mean: NonNegative
    """The mean."""
    max: NonNegative
    """The greatest value."""

    @model_validator(mode="before")
    @classmethod
    def _widen_number(cls, value: object) -> object:
        if isinstance(value, int | float):
            if not 0 <= value < math.inf:
                raise ValueError(f"is {value}, but must be a finite number that is not negative")
            return {"min": value, "mean": value, "max": value}
        return value

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if not (self.min < self.mean < self.max or self.min == self.mean == self.max):
            raise ValueError("needs min < mean < max, or one number for all vehicles")
        return self


def _check_above_zero(spread: Range) -> Range:
    if spread.min == 0:
        raise ValueError("must be above 0 for every vehicle")
    return spread


PositiveRange = Annotated[Range, AfterValidator(_check_above_zero)]


class Trips(Table):
    """How `"commuter"` vehicles travel, and where any generated vehicle can plug in."""

    commute_share: Share = 0.7
    """Share of vehicles that drive to work on weekdays."""
    commute_km: NonNegative = 12.0
    """Mean distance to work, one way."""
    leave_home_h: Annotated[float, Field(ge=1, le=14)] = 7.0
    """Mean clock hour at which commuters leave home."""
    work_h: Annotated[float, Field(ge=1, le=14)] = 8.5
    """Mean hours at work."""
    weekday_errand_share: Share = 0.35
    """Chance of an errand on a weekday."""
    weekend_errand_share: Share = 0.75
    """Chance of an errand on a Saturday or Sunday."""
    errand_km: NonNegative = 7.0
    """Mean distance to an errand, one way; doubled at weekends."""
    spread_h: Annotated[float, Field(ge=0, le=6)] = 1.2
    """Standard deviation of departure times and hours at work."""
    home_access: Share = 1.0
    """Share of vehicles that have a charger at home, in a residential lot."""
    workplace_access: Share = 0.5
    """Share of those who drive to work that can plug in there, at a workplace lot."""
    public_access: Share = 0.4
    """Share of vehicles that can plug in wherever else they stop, at a public lot."""


class Drivers(Table):
    """How drivers react to each day."""

    behaviour: str = "adaptive"
    """`"adaptive"`, `"fixed"`, or a class of your own as `"file.py:Class"`."""
    review_chance: Share = 0.1
    """Chance that a driver reconsiders V2G on a given day."""
    premium_per_mwh: Positive = 5.0
    """Pay above wear, in $/MWh, at which the willing share of drivers stays at `v2g_share`."""
    floor_step: Share = 0.1
    """Rise in a driver's SOC floor after being left short."""
    floor_recovery: Share = 0.05
    """Share of that rise forgotten on each good day."""
    switch_chance: Share = 0.0
    """Chance that a driver weighs a rival lot of the same kind on a given day. 0: nobody moves."""
    switch_gain_per_day: Positive = 0.25
    """The gain, in $ a day, for which such a driver surely moves; for less, in proportion."""


class Plugging(Table):
    """When drivers of generated vehicles plug in, and what they ask for."""

    rule: Literal["always", "by-need"] = "always"
    """`"by-need"` makes it likelier as the charge falls or the driving ahead rises."""
    half_soc: Range = Range(min=0, mean=0.57, max=3)
    """The SOC, less the driving until the end of tomorrow, at which the chance is one half.
    The default is [fitted](validation.md#plugging-in), for a `target_soc` of 0.8 and a
    `rest_scale` of 0."""
    steepness: Positive = 15.0
    """How sharply the chance rises below that: the slope of its logit, as in RAMP-mobility."""
    pay_response: NonNegative = 0.005
    """Rise in `half_soc` of a driver in V2G, for each $/MWh that the lot pays above wear."""
    ready_early_h: Range = Range.model_validate(0)
    """How long before leaving a driver wants the target met."""
    top_up_share: Share = 0.0
    """Share of drivers who allow charging above their target, when power is cheap."""
    top_up_soc: Share = 1.0
    """The SOC up to which they allow it."""
    top_up_below_per_mwh: NonNegative = 5.0
    """The price below which they want it. Power that would be curtailed costs 0 or less."""


class FastCharging(Table):
    """Stops on drives that are beyond the battery."""

    enabled: bool | None = None
    """Left out: on, unless all travel is `"commuter"`. Without it, such driving is lost."""
    price_per_mwh: NonNegative = 400.0
    """What drivers pay."""
    until_soc: Share = 0.8
    """What a stop charges to. A driver who can plug in on arrival takes only what gets there."""


class Ageing(Table):
    """How batteries lose capacity, by the NMC model of Schmalstieg et al. (2014)."""

    pack_price_per_kwh: NonNegative | None = None
    """The price of a new pack. If given, the model's price of wear replaces `wear_per_mwh`."""
    end_of_life_loss: Annotated[Share, Field(gt=0)] = 0.2
    """The share of its capacity that a pack has lost when it is replaced."""
    age_years: NonNegative = 3.0
    """The packs' age at hour 0. A new pack loses capacity fastest."""


_SIZES = {
    "small": {"battery_kwh": {"min": 30, "mean": 42, "max": 55}, "kwh_per_km": 0.15},
    "large": {"battery_kwh": {"min": 60, "mean": 78, "max": 105}, "kwh_per_km": 0.2},
    "van": {"battery_kwh": {"min": 45, "mean": 70, "max": 110}, "kwh_per_km": 0.28},
    "plug-in hybrid": {
        "battery_kwh": {"min": 9, "mean": 14, "max": 22},
        "kwh_per_km": 0.2,
        "charger_kw": 3.7,
        "hybrid": True,
    },
}


class VehicleType(Named):
    """A part of the fleet."""

    name: Annotated[str, Field(min_length=1)]
    """Any name. `"small"`, `"large"`, `"van"` and `"plug-in hybrid"` bring sizes of their own."""
    share: NonNegative = 1.0
    """Weight among the types."""
    battery_kwh: PositiveRange | None = None
    """Left out, here and below: as the name brings it, or else as in `[fleet]`."""
    charger_kw: PositiveRange | None = None
    """Charger rating."""
    kwh_per_km: NonNegative | None = None
    """Energy used in driving."""
    travel: Travel | None = None
    """Where its days come from."""
    distance_scale: NonNegative | None = None
    """Multiplies every trip's distance."""
    rest_scale: NonNegative | None = None
    """Multiplies the share of days without a trip."""
    hybrid: bool = False
    """An engine does the driving that is beyond the battery."""

    @model_validator(mode="before")
    @classmethod
    def _bring_sizes(cls, keys: object) -> object:
        if isinstance(keys, dict):
            return _SIZES.get(str(keys.get("name")).lower(), {}) | keys
        return keys


@dataclass(frozen=True)
class Kind:
    """A `VehicleType` with nothing left out."""

    name: str
    share: float
    battery_kwh: Range
    charger_kw: Range
    kwh_per_km: float
    travel: Travel
    distance_scale: float
    rest_scale: float
    hybrid: bool


class Fleet(Table):
    """The vehicles."""

    region_cars: Annotated[int, Field(ge=1)] | None = None
    """All the cars of the region, electric or not."""
    penetration: Share | None = None
    """The share of `region_cars` that is in the fleet. It sets `vehicles`."""
    vehicles: Annotated[int, Field(ge=0, validate_default=True)] = 0
    """Number of vehicles, generated or resampled from logs. Replayed logs add their own."""
    travel: Travel = "commuter"
    """Where generated vehicles' days come from: `"commuter"`, the invented chain of `trips`;
    `"us-2022"`, fitted to the US travel survey; or a trip table, as `{ file = "trips.csv" }`."""
    distance_scale: NonNegative = 1.0
    """Multiplies every trip's distance."""
    rest_scale: NonNegative = 1.0
    """Multiplies the share of days without a trip. Not for `"commuter"`."""
    habit: Share = 0.6
    """Chance that a day is the vehicle's usual one. Not for `"commuter"`."""
    battery_kwh: PositiveRange = Range(min=10, mean=15, max=25)
    """Battery capacity: a number or `{ min, mean, max }`. The default is the paper's."""
    charger_kw: PositiveRange = Range(min=3.7, mean=6.375, max=11)
    """Charger rating at the meter, in both directions."""
    taper_from_soc: Share = 1.0
    """Above this SOC, a generated vehicle's charging slows evenly, to a fifth at full."""
    efficiency: PositiveRange = Range(min=0.89, mean=0.922, max=0.95)
    """One-way efficiency. The default mean gives the paper's 85% for a round trip."""
    min_soc: Range = Range(min=0.1, mean=0.15, max=0.2)
    """The SOC below which a battery never goes."""
    target_soc: PositiveRange = Range(min=0.8, mean=0.9, max=1.0)
    """The SOC wanted on leaving a lot."""
    v2g_floor_soc: Share = 0.3
    """The SOC below which a lot may not discharge a battery, before drivers raise it."""
    kwh_per_km: NonNegative = 0.16
    """Energy used in driving."""
    temperature_c: Temperature | None = None
    """The air's temperature, a series. Cold and heat raise `kwh_per_km`, and heat ages batteries.
    Left out: 20 °C."""
    v2g_share: Share = 0.5
    """Share of drivers who allow discharge on the first day."""
    wear_per_mwh: NonNegative = 5.0
    """Battery wear in $ per MWh discharged: a driver's cost, and the offer price π."""
    type: tuple[VehicleType, ...] = ()
    """`[[fleet.type]]`: the vehicle types that make up the fleet. With none, it has one."""
    trips: Trips = Trips()
    """How generated vehicles travel."""
    plugging: Plugging = Plugging()
    """When drivers plug in."""
    fast_charging: FastCharging = FastCharging()
    """Stops on long drives."""
    ageing: Ageing = Ageing()
    """How batteries age."""
    drivers: Drivers = Drivers()
    """How drivers react."""

    @property
    def types(self) -> tuple[Kind, ...]:
        """Each type, with what it leaves out taken from the fleet."""
        return tuple(
            Kind(**{key: getattr(self, key) if value is None else value for key, value in each})
            for each in self.type or (VehicleType(name="car"),)
        )

    @property
    def only_commutes(self) -> bool:
        return all(each.travel == "commuter" for each in self.types)

    @property
    def charges_fast(self) -> bool:
        enabled = self.fast_charging.enabled
        return not self.only_commutes if enabled is None else enabled

    @field_validator("penetration")
    @classmethod
    def _need_region(cls, share: float | None, info: ValidationInfo) -> float | None:
        if share is not None and info.data.get("region_cars", "at fault") is None:
            raise ValueError("is a share of fleet.region_cars, which is not given")
        return share

    @field_validator("vehicles")
    @classmethod
    def _follow_penetration(cls, given: int, info: ValidationInfo) -> int:
        share, cars = info.data.get("penetration"), info.data.get("region_cars")
        if share is None or cars is None:
            return given
        vehicles: int = round(share * cars)
        made = f"penetration × region_cars is {vehicles:,}"
        if given not in (0, vehicles):
            raise ValueError(f"is {given:,}, but {made}; leave out vehicles or penetration")
        if vehicles > MAX_VEHICLES:
            raise ValueError(f"{made}, which is above the limit of {MAX_VEHICLES:,} vehicles")
        return vehicles

    @field_validator("type")
    @classmethod
    def _check_types(cls, types: tuple[VehicleType, ...]) -> tuple[VehicleType, ...]:
        names = [each.name for each in types]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f'has two types named "{twice[0]}"')
        if types and not any(each.share for each in types):
            raise ValueError("needs a type whose share is above 0")
        return types

    @model_validator(mode="after")
    def _check_shares(self) -> Self:
        for key in ("efficiency", "min_soc", "target_soc"):
            if getattr(self, key).max > 1:
                raise ValueError(f"{key} is a share, so it cannot be above 1")
        if self.min_soc.max > self.target_soc.min:
            raise ValueError("min_soc cannot be above target_soc")
        return self
