"""The `exact` values of the published files, by SciPy alone.

They stand where the first recomputation kept an approximation of its source.
`python -m tests.service.verification.references` prints them.
"""

import itertools
import math

import numpy as np
from scipy import integrate, optimize, special, stats

from crecida.verification.checks import data, flood_record, published

THESIS = published("ramirez-salazar-2019")
TIME_TO_PEAK_H = THESIS["model"]["huites_dam"]["time_to_peak_h"]
THETA = THESIS["model"]["copulas"][0]["theta"]
PEAK, VOLUME = (row["parameters"] for row in THESIS["model"]["marginals"][:2])
HM3 = 0.0036  # in an hour at 1 m³/s


def root(function, low, high):
    return optimize.brentq(function, low, high, xtol=1e-12, rtol=1e-12)


def eea(values, quantiles, parameters):
    return math.sqrt(np.sum((np.sort(values) - quantiles) ** 2) / (len(values) - parameters))


def eea_by_moments(station, column, family=stats.gumbel_r):
    x = flood_record(station)[column].to_numpy(float)
    scale = x.std(ddof=1) / family.std()
    fitted = family(x.mean() - family.mean() * scale, scale)
    return eea(x, fitted.ppf(np.arange(1, len(x) + 1) / (len(x) + 1)), 2)


def mixture_sf(x, scale1, location1, scale2, location2, p):
    one, two = (
        -np.expm1(-np.exp((u - x) / a)) for a, u in ((scale1, location1), (scale2, location2))
    )
    return p * one + (1 - p) * two


def mixture_pdf(x, scale1, location1, scale2, location2, p):
    one, two = stats.gumbel_r.pdf(x, location1, scale1), stats.gumbel_r.pdf(x, location2, scale2)
    return p * one + (1 - p) * two


def double_gumbel_eea(column, start):
    """Least squares from the printed parameters, within the limits of the manual."""
    x = np.sort(data("huites_floods.csv")[column].to_numpy(float))

    def errors(point):
        scale, location, ratio, gap, p = point
        own = scale, location, scale * ratio, location + gap, p
        chances = np.arange(52, 0, -1) / 53
        return x - [root(lambda q, c=c: mixture_sf(q, *own) - c, -1e3, 1e6) for c in chances]

    scale1, location1, scale2, location2, p = start
    point = [scale1, location1, scale2 / scale1, location2 - location1, p]
    bounds = [20, 0, 1, 0, 0.5], [np.inf] * 4 + [1 - 3 / 52]
    best = optimize.least_squares(errors, point, bounds=bounds, x_scale=point, ftol=1e-12)
    return math.sqrt(2 * best.cost / (52 - 5))


def joe_cdf(u, v, theta):
    a, b = (1 - u) ** theta, (1 - v) ** theta
    return 1 - (a + b - a * b) ** (1 / theta)


def huites_checkerboard():
    """With θ from the rho of mid-ranks."""
    floods = data("huites_floods.csv")
    rho = stats.spearmanr(floods.peak_m3s, floods.volume_hm3).statistic
    nodes, weights = special.roots_sh_legendre(400)
    theta = root(
        lambda t: 12 * weights @ joe_cdf(nodes[:, None], nodes, t) @ weights - 3 - rho, 1, 5
    )
    edges = np.linspace(0, 1, 5)
    masses = np.diff(np.diff(joe_cdf(edges[:, None], edges, theta), axis=0), axis=1)
    counts = THESIS["published"]["checkerboard_distance"]["values"][1]["recomputed"]
    return np.abs(np.array(counts) / 52 - masses).sum() / 2


def gamma_flood(peak, volume):
    def area(k):
        return HM3 * peak * TIME_TO_PEAK_H * math.exp(k + special.gammaln(k) - k * math.log(k))

    k = root(lambda k: area(k) - volume, 1e-3, 1e6)
    return lambda t: peak * (t / TIME_TO_PEAK_H * math.exp(1 - t / TIME_TO_PEAK_H)) ** k


def reservoir(surveyed=False):
    level, storage, outflow = data("huites_reservoir.csv").to_numpy(float).T
    if surveyed:
        survey = data("huites_reservoir_1975_survey.csv")
        gained = np.interp(level, survey.elevation_m, survey.storage_hm3) - 4568
        storage = np.where(level > 290, storage[level == 290] + gained, storage)
    prolonged = (
        np.append(each, each[-1] + 400 * (each[-1] - each[-2]))
        for each in (level, storage, outflow)
    )
    return tuple(prolonged)


def route(inflow, table, hours=150.0, step_h=0.02, crest_m=0.0):
    """The storage at each step, by the classical Runge–Kutta rule."""
    level, storage, outflow = table

    def gain(t, held):
        over = (
            1.6 * crest_m * max(np.interp(held, storage, level) - 292, 0) ** 1.5 if crest_m else 0
        )
        return HM3 * (inflow(t) - np.interp(held, storage, outflow) - over)

    held = [storage[0]]
    for t in np.arange(round(hours / step_h)) * step_h:
        one = gain(t, held[-1])
        two = gain(t + step_h / 2, held[-1] + one * step_h / 2)
        three = gain(t + step_h / 2, held[-1] + two * step_h / 2)
        four = gain(t + step_h, held[-1] + three * step_h)
        held.append(held[-1] + (one + 2 * two + 2 * three + four) * step_h / 6)
    return np.array(held)


def routing_steps():
    """Straight lines between the thesis's ordinates, routed without its long step."""
    flood, table = gamma_flood(32832, 6024.65), reservoir()
    times, flows = 2.1263 * np.arange(61), [flood(i * TIME_TO_PEAK_H / 12) for i in range(61)]
    held = route(lambda t: np.interp(t, times, flows), table, 30 * 2.1263, 2.1263 / 100)[::100]
    level, outflow = (np.interp(held, table[1], table[column]) for column in (0, 2))
    return {"storage": held, "level": level, "outflow": outflow}


def overflow():
    table = reservoir()
    held = route(gamma_flood(34547, 6061), table, 70, 0.01, crest_m=430)
    depth = np.interp(held, table[1], table[0]) - 292
    first, last = np.flatnonzero(np.diff(depth > 0))
    start, end = (at + depth[at] / (depth[at] - depth[at + 1]) for at in (first, last))
    return {
        "depth_m": depth.max(),
        "flow_m3s": 1.6 * 430 * depth.max() ** 1.5,
        "duration_h": 0.01 * (end - start),
    }


def volumes_that_reach(level_m, peaks, table):
    """Bisection on the volume for every peak at once, by the midpoint rule; inf if none does."""
    level, storage, outflow = table
    wanted, step_h = np.interp(level_m, level, storage), 0.05
    low, high = np.full(len(peaks), math.log(0.01)), np.full(len(peaks), math.log(500))
    for _ in range(28):
        k = np.exp((low + high) / 2)
        held = most = np.full(len(peaks), storage[0])
        for i in range(8000):
            t = (i + np.array([[0], [0.5]])) * step_h / TIME_TO_PEAK_H
            now, midway = peaks * (t * np.exp(1 - t)) ** k
            half = held + HM3 * step_h / 2 * (now - np.interp(held, storage, outflow))
            held = held + HM3 * step_h * (midway - np.interp(half, storage, outflow))
            most = np.maximum(most, held)
            if i > 600 and np.all((held < most) | (most > wanted)):
                break
        low, high = np.where(most > wanted, (np.log(k), high), (low, np.log(k)))
    return HM3 * peaks * TIME_TO_PEAK_H * np.exp(k + special.gammaln(k) - k * np.log(k))


def level_exceedance(level_m, surveyed=False):
    """Simpson's rule over the peak, of the chance that the volume is enough."""
    table = reservoir(surveyed)
    least = np.interp(level_m, table[0], table[2])
    peaks = least + np.linspace(0, 1, 401) ** 2 * 70_000
    a = mixture_sf(peaks, *PEAK) ** THETA
    b = mixture_sf(volumes_that_reach(level_m, peaks, table), *VOLUME) ** THETA
    enough = -np.expm1(np.log1p(-b) + (1 / THETA - 1) * np.log1p(b * (1 - a) / a))
    return integrate.simpson(enough * mixture_pdf(peaks, *PEAK), x=peaks)


def level_of_period(period, near_m, surveyed=False):
    low, high = (math.log(level_exceedance(near_m + d, surveyed) * period) for d in (-0.003, 0))
    return near_m - 0.003 * high / (high - low)


def most_likely_flood(level_m):
    peaks = np.linspace(34_100, 34_230, 27)
    volumes = volumes_that_reach(level_m, peaks, reservoir())
    u, v = mixture_sf(peaks, *PEAK), mixture_sf(volumes, *VOLUME)
    s = u**THETA + v**THETA - (u * v) ** THETA
    density = s ** (1 / THETA - 2) * (u * v) ** (THETA - 1) * (THETA - 1 + s)
    density *= mixture_pdf(peaks, *PEAK) * mixture_pdf(volumes, *VOLUME)
    turns = np.polynomial.Polynomial.fit(peaks, np.log(density), 3).deriv().roots().real
    peak = turns[np.abs(turns - peaks.mean()).argmin()]
    return peak, np.interp(peak, peaks, volumes)


def surveyed_storage():
    """The root of the area is a straight line between two contours."""
    survey = data("huites_reservoir_1975_survey.csv")
    level, side = survey.elevation_m.to_numpy(float), np.sqrt(survey.area_ha.to_numpy() / 100)
    slices = [
        integrate.quad(lambda z: np.interp(z, level, side) ** 2, *ends)[0]
        for ends in itertools.pairwise(level)
    ]
    return np.cumsum([0, *slices])


def gev_of_moments(mean, deviation, skew):
    k = root(
        lambda k: stats.genextreme.stats(k, moments="s") - skew,
        *((-0.3, -0.01) if skew > 1.2 else (0.01, 0.9)),
    )
    own_mean, variance = stats.genextreme.stats(k)
    scale = deviation / math.sqrt(variance)
    return stats.genextreme(k, mean - scale * own_mean, scale)


def lognormal_of_moments(mean, deviation, skew):
    s = root(lambda s: stats.lognorm.stats(s, moments="s") - skew, 0.01, 2)
    scale = deviation / stats.lognorm.std(s)
    return stats.lognorm(s, mean - scale * stats.lognorm.mean(s), scale)


def trends():
    work = published("campos-aranda-2019")
    chances = 1 - 1 / np.array(work["return_period_yr"])
    x = data("neponset_peaks.csv").peak_m3s.to_numpy()
    y, w, rank = np.log(x), np.arange(1, 78), np.arange(1, 78)
    line, skew = stats.linregress(w, y), stats.skew(y, bias=False)
    scatter = y.std(ddof=1) * math.sqrt(1 - line.rvalue**2)

    def neponset(at, p):
        return np.exp(
            stats.pearson3.ppf(p, (1 + 6 / 77) * skew, line.intercept + line.slope * at, scatter)
        )

    moments = x.mean(), x.std(ddof=1), stats.skew(x, bias=False)
    blom, gringorten = (rank - 0.375) / 77.25, (rank - 0.44) / 77.12
    logs = stats.pearson3((1 + 8.5 / 77) * skew, y.mean(), y.std(ddof=1))
    z = work["zacatecas"]
    given = z["mean_x"], z["sd_x"], z["skew_x"]
    slope = z["rho"] * z["sd_y"] / math.sqrt(58 * 59 / 12)
    spread = z["sd_y"] * math.sqrt(1 - z["rho"] ** 2)
    return {
        "neponset_lp3_trend": [neponset(at, chances) for at in (77, 87, 102, 127)],
        "neponset_lp3_trend_first_year": neponset(1, [0.5, 0.96, 0.04, 0.98, 0.02, 0.99, 0.01]),
        "neponset_sef": [
            eea(x, lognormal_of_moments(*moments).ppf(blom), 3),
            eea(x, np.exp(logs.ppf(blom)), 3),
            eea(x, gev_of_moments(*moments).ppf(gringorten), 3),
        ],
        "zacatecas_stationary": [
            np.exp(stats.pearson3.ppf(chances, z["skew_y_eq35"], z["mean_y"], z["sd_y"])),
            gev_of_moments(*given).ppf(chances),
        ],
        "zacatecas_lp3_trend": [
            np.exp(
                stats.pearson3.ppf(
                    chances, z["skew_y_eq38"], z["mean_y"] + slope * (at - 29.5), spread
                )
            )
            for at in (58, 108)
        ],
    }


def don_martin_gev():
    """By L-moments, with the exact root of the shape."""
    x = np.sort(data("don_martin_floods.csv").peak_m3s.to_numpy(float))
    b0, b1, b2 = (
        np.mean(x * special.comb(np.arange(52), r) / special.comb(51, r)) for r in range(3)
    )
    l2, l3 = 2 * b1 - b0, 6 * b2 - 6 * b1 + b0
    k = root(lambda k: 2 * (1 - 3**-k) / (1 - 2**-k) - 3 - l3 / l2, -0.9, -0.1)
    scale = l2 * k / (1 - 2**-k) / special.gamma(1 + k)
    return stats.genextreme(k, b0 - scale * (1 - special.gamma(1 + k)) / k, scale)


def don_martin_gev_errors():
    x = np.sort(data("don_martin_floods.csv").peak_m3s.to_numpy(float))
    quantiles = don_martin_gev().ppf((np.arange(1, 53) - 0.44) / 52.12)
    return np.abs(x - quantiles).sum() / 49, eea(x, quantiles, 3)


def tapachula_regression():
    """Table 8 from the coefficients before they are rounded."""
    table = data("tapachula_rain_maxima_disaggregated.csv")
    period = 25 / table.groupby("duration_min").depth_mm.rank(method="first", ascending=False)
    terms = np.column_stack([np.ones(144), np.log(period), np.log(table.duration_min)])
    a, m, n = np.linalg.lstsq(terms, np.log(60 * table.depth_mm / table.duration_min), rcond=None)[
        0
    ]
    work = published("fuentes-palacios-2013")
    return math.exp(a) * np.outer(
        np.power(work["duration_min"], n), np.power(work["return_period_yr"], m)
    )


def references():
    for end in THESIS["data"]["last_year_analysed"]:
        for column in ("peak_m3s", "volume_hm3"):
            families = stats.gumbel_r, stats.expon
            yield end["station"], [eea_by_moments(end["station"], column, f) for f in families]
    yield (
        "double_gumbel",
        [double_gumbel_eea("peak_m3s", PEAK), double_gumbel_eea("volume_hm3", VOLUME)],
    )
    yield "checkerboard", huites_checkerboard()
    yield from routing_steps().items()
    yield from overflow().items()
    yield "surveyed_storage", surveyed_storage()
    yield from trends().items()
    yield "gev", [*don_martin_gev().args, *don_martin_gev_errors()]
    yield "gev_quantiles", don_martin_gev().isf(1 / np.array([50, 100, 500, 1000, 5000, 10000]))
    grid = tapachula_regression()
    yield "regression_idf", grid
    bell = next(c for c in published("fuentes-palacios-2013")["check"] if c["id"] == "bell_idf")
    yield "regression_minus_bell", (grid - bell["recomputed"])[[-1, 0], [0, -1]]


def level_references():
    """A second opinion on the recomputed frequency of the level. It takes a minute or two."""
    yield "level_exceedance", [level_exceedance(level) for level in (290, 290.75, 292, 293)]
    near = {100: 281.3432, 1000: 286.4475, 5000: 289.978, 10_000: 292.1934}
    levels = [level_of_period(*each) for each in near.items()]
    yield "level_by_period", levels
    yield "most_likely_flood", most_likely_flood(levels[-1])
    yield (
        "with_surveyed_storage",
        [level_exceedance(290.75, True), level_of_period(10_000, 291.8084, True)],
    )


if __name__ == "__main__":
    for name, value in itertools.chain(references(), level_references()):
        print(name, np.vectorize(lambda x: float(f"{x:.9g}"))(value).tolist(), flush=True)
