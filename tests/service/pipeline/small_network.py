"""A river and a dam whose verdict one flood decides, and which are assessed in a moment."""

from crecida.operations.monitoring.alerts import Alerts

SETTINGS = """[analysis]
station_replicates = 0
dam_replicates = 0
families = ["gumbel"]
copula_families = ["gumbel"]
trend_models = "never"
"""
CURVE = "elevation_m,storage_hm3,outflow_m3s\n100,10,0\n102,14,400\n104,19,1100\n110,40,4500\n"
PEAKS = [412, 655, 530, 298, 871, 467, 720, 389, 1040, 575, 610, 350, 480, 790, 530, 660]
FLOODS = {1990 + i: (peak, peak // 20 + 7 * (i % 3)) for i, peak in enumerate(PEAKS)}
GREAT_FLOOD = {1998: (6000, 300)}


def floods_csv(floods, station="rio"):
    rows = "".join(f"{station},{year},{q},{v}\n" for year, (q, v) in sorted(floods.items()))
    return f"station,year,peak_m3s,volume_hm3\n{rows}"


def dam_toml(station="rio", name_level_m=105.5):
    return f"""station = "{station}"
curve = "curve.csv"
namo_level_m = 100
name_level_m = {name_level_m}
crest_level_m = 109.5
design_return_period_yr = 1000
[hydrograph]
shape = "gamma"
time_to_peak_h = 8
"""


def set_up(bench, *dams, settings=""):
    bench.write("crecida.toml", SETTINGS + settings)
    bench.write("dams/curve.csv", CURVE)
    for dam in dams:
        bench.write(f"dams/{dam}.toml", dam_toml())


def set_up_clear_pass(bench):
    set_up(bench)
    bench.edit("crecida.toml", "dam_replicates = 0", "dam_replicates = 20")
    bench.edit("dams/curve.csv", "110,", "108,32,3200\n110,")
    bench.write("dams/presa.toml", dam_toml(name_level_m=108))
    bench.write("data/rio.csv", floods_csv(FLOODS))


def cycle(bench, **options):
    """With its alerts, as the service runs it. Returns the codes of the errors."""
    summary = bench.run(**options)
    Alerts(bench.engine).cycle_succeeded(summary.settings)
    return {error.notice.code for error in summary.errors}


def verdicts(bench):
    rows = bench.rows("dam_safety", scenario="base")
    return {row.dam: (row.verdict, row.design_level_m) for row in rows}


def stale_dams(bench):
    return {row.dam for row in bench.rows("dam_safety", stale=True)}
