"""Everything about one entity that the quantitative indicators look at."""

from dataclasses import dataclass, field

from ghg_assets.act.curves import Curve
from ghg_assets.act.rules import years
from ghg_assets.settings.act import ActSettings
from ghg_assets.tables.act_inputs import MANAGED


@dataclass(frozen=True)
class Target:
    boundary: str
    base_year: int
    base_kgco2e_m2: float
    target_year: int
    target_kgco2e_m2: float
    current_kgco2e_m2: float | None = None
    set_in: int | None = None
    coverage: float = 1.0
    achieved_kgco2e_m2: float | None = None


@dataclass(frozen=True)
class Company:
    year: int
    settings: ActSettings = field(default_factory=ActSettings)
    targets: tuple[Target, ...] = ()
    # The managed buildings' intensity, in the years that have enough data.
    intensities: dict[int, float] = field(default_factory=dict)
    # By year, the share of floor area that has both data and a pathway.
    coverage: dict[int, float] = field(default_factory=dict)
    # By boundary, weighted by floor area.
    pathways: dict[str, Curve] = field(default_factory=dict)
    projection: Curve | None = None
    projection_basis: str = ""
    energy_projection: Curve | None = None
    energy_pathway: Curve | None = None

    def current(self, boundary: str) -> float | None:
        if boundary == MANAGED:
            return self.intensities.get(self.year)
        return next(iter(self.stated(boundary)), None)

    def stated(self, boundary: str) -> list[float]:
        """The current intensities typed, broadest target first. A past target's may be its result."""
        given = [t for t in self.targets if t.boundary == boundary and t.current_kgco2e_m2 is not None]
        ahead = sorted((t for t in given if t.target_year > self.year), key=lambda t: -t.coverage)
        latest = sorted(given, key=lambda t: t.target_year)[-1:]
        return list(dict.fromkeys(t.current_kgco2e_m2 or 0.0 for t in ahead or latest))

    def current_targets(self, boundary: str) -> dict[int, float]:
        """By year, the targets still ahead. Of two in one year, the broader counts, then the later base."""
        ahead = [t for t in self.targets if t.boundary == boundary and t.target_year > self.year]
        ahead.sort(key=lambda t: (t.coverage, t.base_year))
        return {t.target_year: t.target_kgco2e_m2 for t in ahead}

    def target_path(self, boundary: str) -> Curve | None:
        current, targets = self.current(boundary), self.current_targets(boundary)
        return Curve.through({self.year: current, **targets}) if current is not None and targets else None

    def benchmark(self, boundary: str, start_year: int | None = None) -> Curve | None:
        """Under convergence it starts from the company's intensity in `start_year`, or else today's."""
        pathway = self.pathways.get(boundary)
        if pathway is None or self.settings.benchmark == "pathway":
            return pathway
        start = self.current(boundary) if start_year is None else self.intensities.get(start_year)
        return (
            None if start is None else pathway.converging(start_year or self.year, start, years("last_year"))
        )
