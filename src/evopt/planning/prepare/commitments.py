"""What a planner has decided before a search: stations to keep, and sites to build nothing at."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from evopt._errors import InputError, suggest
from evopt._journal import assume
from evopt._words import counted, listing
from evopt.data.arrays import Indices, Labels
from evopt.data.inputs import Inputs
from evopt.data.limits import Limits, years_standing
from evopt.data.sites import Sites
from evopt.data.summary import CommitmentFigures
from evopt.io.labels import Index, texts_of
from evopt.methods.integrated.years import first_year_to_afford
from evopt.planning.prepare.proposal import TableSource, read_rows, refuse_fewer, warn_of_sizes
from evopt.scenario import Scenario, budgets_of


@dataclass(frozen=True)
class Commitments:
    """The arguments `keep` and `exclude` of a plan, matched to the scenario's sites."""

    inputs: Inputs  # with the file of kept stations, and any sites that only it has
    source: TableSource | None
    kept: Labels
    chargers: Indices  # by kept site; 0 where the table says to build nothing
    excluded: Labels

    @classmethod
    def read(
        cls, keep: TableSource | None, exclude: object, scenario: Scenario, inputs: Inputs
    ) -> Self | None:
        """None if nothing is decided."""
        named = _ids_in(exclude)
        if keep is None and not named:
            return None
        listed, chargers = np.zeros(0, np.int32), np.zeros(0, np.int32)
        if keep is not None:
            rows, inputs = read_rows(keep, scenario, inputs, picks_power=True)
            listed = np.append(rows.positions, rows.empty)
            chargers = np.append(rows.chargers, np.zeros_like(rows.empty))
        ids = inputs.sites.ids
        found = Index(ids).find(named)
        if unknown := [site for site, at in zip(named, found, strict=True) if at < 0]:
            raise InputError(
                f"exclude: {listing(map(repr, unknown))} is not among the sites that this scenario "
                f"uses. {suggest(unknown[0], texts_of(ids))}"
            )
        growing = listed[chargers > inputs.sites.existing_chargers[listed]]
        if len(both := np.intersect1d(growing, found)):
            raise InputError(
                f"Site {listing(ids[both])} is excluded, but {keep} builds there. Delete its row "
                "from the stations to keep, or do not exclude it."
            )
        return cls(inputs, keep, ids[listed], chargers, ids[np.unique(found)])

    def fix(self, sites: Sites) -> Sites:
        """The sites with what is decided written into their limits."""
        given = dict(zip(self.kept.tolist(), self.chargers.tolist(), strict=True))
        listed = np.isin(sites.ids, self.kept)
        chargers = sites.existing_chargers.copy()
        chargers[listed] = [given[site] for site in sites.ids[listed].tolist()]
        if self.source is not None:
            refuse_fewer(self.source, sites, chargers)
            warn_of_sizes(self.source, sites, chargers)
        kept = listed & (chargers > 0)
        return replace(
            sites,
            kept=kept,
            min_chargers=np.where(
                kept, np.minimum(sites.min_chargers, chargers), sites.min_chargers
            ),
            max_chargers=np.where(
                listed | np.isin(sites.ids, self.excluded), chargers, sites.max_chargers
            ),
        )

    def check(self, scenario: Scenario, sites: Sites) -> None:
        """Refuse kept stations that break a limit by themselves, and say what was decided."""
        plan, committed, budgets = scenario.plan, sites.committed, budgets_of(scenario)
        limits = Limits.of_plan(plan.budget, plan.max_stations)
        capital = float(sites.new_capital(committed).sum())
        standings = [*limits.standings(sites, committed), years_standing(capital, budgets)]
        if broken := [each.shortfall for each in standings if not each.met]:
            subject, remedy = f"The stations in {self.source}", "Keep fewer, or raise that limit."
            raise InputError(*(f"{subject} {words}. {remedy}" for words in broken))
        commitments = self.figures()
        if kept := commitments["kept"]:
            assume(
                f"The plan keeps {counted(len(kept), 'station')} as {self.source} lists them, for "
                f"{capital:,.0f} of new capital, which counts towards every limit and target. Its "
                "bound holds only for plans that do the same."
            )
        if capital and scenario.years:
            paid_by = first_year_to_afford(capital, budgets)
            year = scenario.years[paid_by or 0].year
            assume(
                f"The kept stations have first call on the budgets, and all stand by {year}"
                + (". Until then, nothing else is built." if paid_by else ".")
            )
        if excluded := commitments["excluded"]:
            stays = np.isin(sites.ids[sites.exists], self.excluded).any()
            assume(
                f"Nothing is built at site {listing(excluded)}, as was asked."
                + " Any station that exists there stays open." * bool(stays)
            )

    def figures(self) -> CommitmentFigures:
        unbuilt = np.append(self.excluded, self.kept[self.chargers == 0]).tolist()
        return {
            "kept": self.kept[self.chargers > 0].tolist(),
            "excluded": [*dict.fromkeys(unbuilt)],
        }


def _ids_in(exclude: object) -> list[str]:
    """One id may stand alone."""
    if isinstance(exclude, pd.DataFrame):
        raise InputError("exclude takes ids, not a table. Give its column site.")
    if isinstance(exclude, str) or not isinstance(exclude, Iterable):
        exclude = [] if exclude is None else [exclude]
    return [str(site).strip() for site in exclude]
