"""The parking-lot aggregator: it offers, splits its award hour by hour, and settles."""

import json
from dataclasses import asdict, replace
from typing import Any

import mesa
import numpy as np

from agents.columns import Arrays
from agents.days import DAY_H, Days
from agents.lots.accounts import LotDay, Meter
from agents.lots.bays import Bays
from agents.lots.operation import Operation
from agents.lots.strategies import LotView, Strategy, checked_bid
from agents.lots.tender import Tender
from agents.lots.terms import LotSettings, Terms
from agents.rules import restore_memory, save_memory
from agents.stays import Arrivals, Departures, Readings, Stays
from agents.streams import Streams
from optimizer import FleetAward, FleetOffer, Floats, Profile

# The margin moves this far, each day, toward a multiple of the share of its award the lot missed.
MARGIN_LEARNING_RATE = 0.3
MARGIN_PER_MISSED_SHARE = 2.0
LARGEST_MARGIN = 0.5


class Aggregator(mesa.Agent[Any]):
    """Its methods are called in the order in which they stand."""

    tender: Tender
    operation: Operation

    def __init__(
        self,
        model: mesa.Model[Any, Any],
        settings: LotSettings,
        strategy: Strategy,
        parked: Arrivals,
        days: Days,
        streams: Streams,
    ) -> None:
        super().__init__(model)
        self.settings, self.strategy = settings, strategy
        self._days, self._streams = days, streams
        self.bays = Bays.taken_by(parked)
        self.margin_share = 0.0
        self.yesterday: LotDay | None = None
        self._last_price_per_mwh = np.zeros(0)

    @property
    def name(self) -> str:
        return self.settings.name

    def offer(self, day: int, bookings: Stays, generation_forecast_mw: Floats) -> FleetOffer:
        view = self._view(day)
        stays = Stays.join([self.bays, bookings])
        self.tender = Tender(
            self.settings, self._terms(view), stays, generation_forecast_mw, view.last_price_per_mwh
        )
        return self.tender.offer

    def reply(self, price_per_mwh: Floats) -> list[Profile]:
        return self.tender.catalogue.reply(price_per_mwh)

    def accept(self, award: FleetAward) -> None:
        self.operation = Operation(self.settings, self.tender, award)
        self.bays = self.operation.replan(self.bays)

    def admit(self, hour: int, arrivals: Arrivals) -> None:
        if len(arrivals):
            self.bays = Bays.join([self.bays, self.operation.plan(hour, arrivals)])

    def operate(self, hour: int, generation_mw: float) -> Readings:
        return self.operation.run_hour(hour, self.bays, generation_mw)

    def release(self, hour: int) -> Departures:
        leaving = self.bays.unplug_h <= hour + 1
        departures = self.bays.departures(leaving)
        if len(departures):
            self.bays = self.bays.take(~leaving)
            self.operation.count(hour, departures)
        return departures

    def settle(self, day_ahead_per_mwh: Floats, real_time_per_mwh: Floats) -> LotDay:
        """Awards are settled at day-ahead prices, and deviations at real-time prices."""
        self.yesterday = self._account(self.operation.meter, day_ahead_per_mwh, real_time_per_mwh)
        self._last_price_per_mwh = day_ahead_per_mwh
        if self.settings.learn_margin and self.yesterday.scheduled_mwh > 0:
            missed_share = self.yesterday.missed_mwh / self.yesterday.scheduled_mwh
            wanted = min(MARGIN_PER_MISSED_SHARE * missed_share, LARGEST_MARGIN)
            self.margin_share += MARGIN_LEARNING_RATE * (wanted - self.margin_share)
        # A run that is never interrupted must remember exactly what a resumed one would.
        restore_memory(self.strategy, save_memory(self.strategy))
        return self.yesterday

    def save(self) -> Arrays:
        return vars(self.bays) | {
            "margin_share": np.array(self.margin_share),
            "yesterday": np.array(json.dumps(self.yesterday and asdict(self.yesterday))),
            "last_price_per_mwh": self._last_price_per_mwh,
            "memory": np.array(save_memory(self.strategy)),
        }

    def restore(self, saved: Arrays) -> None:
        self.bays = Bays(**{name: saved[name].copy() for name in Bays.__dataclass_fields__})
        self.margin_share = float(saved["margin_share"])
        yesterday = json.loads(str(saved["yesterday"]))
        self.yesterday = yesterday and LotDay(**yesterday)
        self._last_price_per_mwh = saved["last_price_per_mwh"]
        restore_memory(self.strategy, str(saved["memory"]))

    def _view(self, day: int) -> LotView:
        hours = self._days.horizon_h
        return LotView(
            name=self.name,
            day=day,
            weekend=self._days.is_weekend(day),
            hours=hours,
            wear_per_mwh=self.settings.wear_per_mwh,
            v2g_pay_per_mwh=self.settings.v2g_pay_per_mwh,
            tariff_per_mwh=self.settings.tariff_per_mwh[self._days.clock_hours(day)],
            last_price_per_mwh=np.resize(self._last_price_per_mwh, hours) if day else None,
            yesterday=self.yesterday,
            rng=self._streams(f"strategy {self.name}", day),
        )

    def _terms(self, view: LotView) -> Terms:
        bid = checked_bid(self.strategy, view)
        terms = Terms(
            day=view.day,
            horizon_h=view.hours,
            efficiency=self.settings.efficiency,
            price_per_mwh=view.wear_per_mwh if bid.price_per_mwh is None else bid.price_per_mwh,
            discharge_share=1.0 - bid.withheld_share if bid.discharge else 0.0,
            withheld_share=bid.withheld_share,
            margin_share=self.margin_share,
            own_price_per_mwh=None,
        )
        if bid.own_price_per_mwh is None:
            return terms
        own_price_per_mwh = np.array(bid.own_price_per_mwh, dtype=np.float64)
        return replace(terms, margin_share=0.0, own_price_per_mwh=own_price_per_mwh)

    def _account(self, meter: Meter, day_ahead: Floats, real_time: Floats) -> LotDay:
        lot, terms, scheduled_mw = self.settings, self.tender.terms, self.operation.scheduled_mw
        deviation_mw = meter.delivered_mw - scheduled_mw
        missed_mwh = float(np.abs(deviation_mw).sum())
        discharged_mwh = float(meter.discharge_mw.sum())
        day_ahead_revenue = float((day_ahead * scheduled_mw).sum())
        real_time_revenue = float((real_time * deviation_mw).sum())
        penalty = lot.deviation_penalty_per_mwh * missed_mwh
        driver_bills = float(meter.bills.sum())
        driver_pay = lot.v2g_pay_per_mwh * discharged_mwh
        profit = day_ahead_revenue + real_time_revenue - penalty + driver_bills - driver_pay
        steady_mw = self.tender.steady_mw[:DAY_H]
        steady_profit = (
            day_ahead - lot.retail_per_mwh
        ) * steady_mw + day_ahead * meter.generation_mw
        return LotDay(
            price_per_mwh=float(terms.price_per_mwh) if terms.discharge_share else np.nan,
            withheld_share=float(terms.withheld_share),
            margin_share=terms.margin_share,
            charged_mwh=float(meter.charge_mw.sum()),
            discharged_mwh=discharged_mwh,
            scheduled_mwh=float(np.abs(scheduled_mw).sum()),
            missed_mwh=missed_mwh,
            day_ahead_revenue=day_ahead_revenue,
            real_time_revenue=real_time_revenue,
            penalty=penalty,
            driver_bills=driver_bills,
            driver_pay=driver_pay,
            profit=profit,
            flexibility_gain=profit - float(steady_profit.sum()),
            driver_wear=lot.wear_per_mwh * discharged_mwh,
            departures=int(meter.departures.sum()),
            drivers_short=int(meter.drivers_short.sum()),
            drivers_unreachable=int(meter.drivers_unreachable.sum()),
            short_mwh=float(meter.short_mwh.sum()),
        )
