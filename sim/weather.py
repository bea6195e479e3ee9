"""What demand and renewables really do, and what they are forecast to do."""

import numpy as np

from agents.days import DAY_H
from agents.iso.conditions import Conditions
from agents.streams import Streams
from configs import Inputs
from optimizer import Floats


class Weather:
    """The study's series are the truth, so runs with and without foresight meet the same days."""

    def __init__(self, inputs: Inputs, streams: Streams) -> None:
        self._series, self._streams = inputs.series, streams
        self._perfect = inputs.study.run.foresight == "perfect"
        self._errors = inputs.study.uncertainty
        self._horizon_h = DAY_H + inputs.study.run.lookahead_h
        self._renewables = {
            each.name: f"renewable.{each.name}.available_mw" for each in inputs.study.renewable
        }

    def forecast(self, day: int) -> Conditions:
        return Conditions(
            power_mw=self._forecast("demand.power_mw", day, self._errors.demand_error),
            heat_mw=self._forecast("demand.heat_mw", day, self._errors.demand_error),
            renewable_mw={
                name: self._forecast(key, day, self._errors.renewable_error)
                for name, key in self._renewables.items()
            },
        )

    def actual(self, hour: int) -> Conditions:
        def now(key: str) -> Floats:
            return self._series[key].actual[hour : hour + 1]

        renewable_mw = {name: now(key) for name, key in self._renewables.items()}
        return Conditions(now("demand.power_mw"), now("demand.heat_mw"), renewable_mw)

    def generation_forecast_mw(self, lot: str, day: int) -> Floats:
        return self._forecast(f"lot.{lot}.generation_mw", day, self._errors.renewable_error)

    def generation_mw(self, lot: str, hour: int) -> float:
        return float(self._series[f"lot.{lot}.generation_mw"].actual[hour])

    def _forecast(self, key: str, day: int, relative_error: float) -> Floats:
        series, hours = self._series[key], slice(day * DAY_H, day * DAY_H + self._horizon_h)
        if self._perfect:
            return series.actual[hours]
        if series.forecast is not None:
            return series.forecast[hours]
        errors = self._correlated_noise(self._streams(f"forecast {key}", day))
        return series.actual[hours] * np.maximum(1 + relative_error * errors, 0.0)

    def _correlated_noise(self, rng: np.random.Generator) -> Floats:
        """A first-order autoregression with unit variance in every hour."""
        correlation = self._errors.error_correlation
        noise = rng.standard_normal(self._horizon_h)
        for hour in range(1, self._horizon_h):
            noise[hour] = correlation * noise[hour - 1] + (1 - correlation**2) ** 0.5 * noise[hour]
        return noise
