from datetime import date, datetime, timedelta

import pytest
from pytest import approx

from crecida.readers import Flag
from tests.service.readers.reading_helpers import CFS, by_time, codes, only_series, read, refusal


def stamps(headings, step_min, values, start=datetime(2020, 1, 1)):
    rows = (f"{start + timedelta(minutes=i * step_min)},{v}" for i, v in enumerate(values))
    return "\n".join([headings, *rows]) + "\n"


def test_daily_flow_is_sorted_and_keeps_lines_and_flags():
    text = "date,flow_cfs,flag\n2000-03-01,30,\n2000-02-28,10,E\n2000-02-29,,\n2000-03-01,30,\n"
    series = only_series(read(text), "mean_flow", "gauge")
    assert by_time(series) == approx({"2000-02-28": 10 * CFS, "2000-03-01": 30 * CFS})
    assert (series.lines.tolist(), series.flags.tolist()) == ([3, 2], [Flag.ESTIMATED, 0])


@pytest.mark.parametrize(
    "text",
    [
        "fecha,lluvia (mm)\n2000-02-28 08:00,1\n2000-02-29 07:30,Inap.\n2000-03-01 08:00,3\n",
        "fecha,lluvia (mm)\n2000-02-28 24:00,1\n2000-02-29 24:00,0\n2000-03-01 24:00,3\n",
        "año,mes,día,lluvia_mm\n2000,2,28,1\n2000,2,29,T\n2000,2,30,\n2000,3,1,3\n",
        ",rain_mm\n2000-02-28,1\n2000-02-29,0\n2000-03-01,3\n",
        "fecha,variable,valor,unidad\n2000-02-28,lluvia,1,mm\n2000-02-29,lluvia,0,mm\n"
        "2000-03-01,lluvia,0.3,cm\n",
        "Lluvia diaria (mm)\nAño,Día,Ene,Feb,Mar,Abr\n2000,1,,,3,\n,28,,1,,\n,29,,0,,\n,30,,0,,\n",
        "Lluvia (mm)\naño,mes," + ",".join(map(str, range(1, 32))) + "\n"
        "2000,2," + "," * 27 + "1,0,,\n2000,3,3" + "," * 30 + "\n",
    ],
)
def test_layouts_of_daily_rain(text):
    expected = {"2000-02-28": 1, "2000-02-29": 0, "2000-03-01": 3}
    assert by_time(only_series(read(text), "rain")) == approx(expected)


def test_a_column_per_station():
    reading = read("fecha,Achí,La Coquera\n2000-01-01,1,2\n2000-01-02,3,\n", unit="m3/s")
    assert {s.station: s.values.tolist() for s in reading.series} == {
        "Achí": [1, 3],
        "La Coquera": [2],
    }


@pytest.mark.parametrize("spelling", ["{:%Y-%m-%d}", "{:%Y-%m}", "{:%b %Y}", "{:%Y-%m}-28"])
@pytest.mark.parametrize("heading", ["rain_mm", "flow_m3s"])
def test_monthly_values_are_never_daily(spelling, heading):
    rows = [spelling.format(date(2000 + m // 12, m % 12 + 1, 1)) + ",100" for m in range(36)]
    assert refusal("\n".join([f"date,{heading}", *rows])).code == "not_daily"


def test_annual_weekly_and_year_month_totals_are_never_daily():
    assert refusal("date,flow_m3s\n2000-01-01,1\n2001-01-01,2\n2002-01-01,3\n").code == "not_daily"
    assert refusal(stamps("date,rain_mm", 7 * 1440, [5] * 60)).code == "not_daily"
    months = "".join(f"2000,{month},80\n" for month in range(1, 13))
    assert refusal("year,month,rain_mm\n" + months).code == "not_daily"


def test_rain_within_the_day_keeps_its_gaps():
    text = stamps("time,rain_mm", 5, [0.1, 0.2, "", 0.4, 0.5]) + "2020-01-01 00:59:59,0.6\n"
    series = only_series(read(text))
    assert series.step_min == 5
    assert [time[-5:] for time in by_time(series)] == ["00:00", "00:05", "00:15", "00:20", "01:00"]


def test_intensities_become_depths():
    series = only_series(read(stamps("time,intensity_mm_h", 10, [60, 30, 0])))
    assert series.values == approx([10, 5, 0])


def test_dates_and_hours_apart():
    expected = {"2020-01-25T23:00": 1, "2020-01-26T00:00": 2, "2020-01-26T01:00": 3}
    for hours in (("23", "24", "1"), ("11:00 p. m.", "24:00", "1:00 AM"), ("2300", "2400", "100")):
        days = ("25/01/2020", "25/01/2020", "26/01/2020")
        rows = [f"{d},{h},{v}" for d, h, v in zip(days, hours, (1, 2, 3), strict=True)]
        assert by_time(only_series(read("\n".join(["fecha,hora,lluvia_mm", *rows])))) == expected


def test_summer_time_loses_and_doubles_no_hour():
    clock = ("00:00-05:00", "01:00-05:00", "01:00-06:00", "02:00-06:00")
    text = "time,rain_mm\n" + "".join(f"2020-10-25T{c},{i}\n" for i, c in enumerate(clock))
    assert list(by_time(only_series(read(text))).items())[::3] == [
        ("2020-10-24T23:00", 0),
        ("2020-10-25T02:00", 3),
    ]


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        (stamps("time,rain_mm", 5, [0, -0.2, 0]), "negative_value", 3),
        (stamps("date,flow_m3s", 1440, [1, 2, -3]), "negative_value", 4),
        (stamps("time,rain_mm", 5, [0, 1, 0]) + "2020-01-01 00:05,2\n", "contradictory_values", 5),
        (stamps("time,cumulative_mm", 5, [0, 4, 3.5]), "cumulative_falls", 4),
        (stamps("time,rain_mm", 5, [0, 1, 0, 1]) + "2020-01-01 00:22,2\n", "irregular_times", 6),
        (stamps("time,rain_24h_mm", 60, [5, 6, 7]), "overlapping_periods", 2),
        ("date,flow_m3s\n2001-02-27,1\n2001-02-28,1\n2001-02-29,1\n", "bad_date", 4),
        ("date,flow_m3s\n2001-02-27,1\n2001-02-28,1\n,1\n", "bad_date", 4),
        (
            "time,depth_mm,accumulation_h\n1992-09-19 06:00,23,6\n1992-09-19 09:00,4,3\n",
            "overlapping_periods",
            1,
        ),
    ],
)
def test_bad_series_are_refused_with_the_line(text, code, line):
    error = refusal(text)
    assert error.code == code
    assert f"gauge.csv, line {line}:" in str(error)


def test_hourly_rain_is_not_taken_for_ten_minute_rain():
    text = stamps("time,rain_mm", 60, [6] * 100) + stamps("", 10, [1] * 300, datetime(2021, 1, 1))
    assert "the step here is 60 minutes, and elsewhere 10" in str(refusal(text))


def test_flows_at_any_hour_give_each_days_peak():
    text = "time,flow_m3s\n2020-01-01 06:00,5\n2020-01-01 13:25,90\n"
    text += "2020-01-01 18:00,40\n2020-01-02 06:00,7\n"
    series = only_series(read(text), "peak")
    assert (by_time(series), series.lines.tolist()) == ({"2020-01-01": 90, "2020-01-02": 7}, [3, 5])
    assert only_series(read(stamps("time,flow_m3s", 60, range(30))), "mean_flow").step_min == 60


def test_a_cumulative_curve_gives_the_rain_of_each_step():
    text = stamps("time,Lluvia acumulada (mm)", 10, [2, 2.5, 4, 4, 4.1, 5, 6, "", 9, 9.5])
    rain = {time[-5:]: depth for time, depth in by_time(only_series(read(text))).items()}
    assert rain == approx(
        {
            "00:10": 0.5,
            "00:20": 1.5,
            "00:30": 0,
            "00:40": 0.1,
            "00:50": 0.9,
            "01:00": 1,
            "01:30": 0.5,
        }
    )


def test_a_digitised_chart_is_straight_between_its_points():
    text = """storm,time,cumulative_mm
1,2020-01-01 10:00,0
1,2020-01-01 10:10,4
1,2020-01-01 10:25,7
2,2020-06-01 10:00,0
2,2020-06-01 10:05,8
"""
    reading = read(text)
    assert only_series(reading).values == approx([2, 2, 1, 1, 1, 8])
    assert next(iter(by_time(only_series(reading)))) == "2020-01-01T10:05"
    assert codes(reading) == ["curve_interpolated"]


def test_a_loggers_file_with_no_headings():
    text = stamps("", 5, [0.1, 0.2, 0.3]).lstrip()
    assert codes(read(text, "precip_5min.csv")) == ["unit_assumed"]
    assert only_series(read(text, variable="rain", unit="in")).values == approx([2.54, 5.08, 7.62])
    assert "--column" in str(refusal(text, "logger.csv"))


def test_summer_time_moves_no_daily_value_to_another_day():
    text = "date,flow_m3s\n2020-04-05T00:00-06:00,1\n2020-04-06T00:00-05:00,2\n"
    assert by_time(only_series(read(text))) == {"2020-04-05": 1, "2020-04-06": 2}


def test_headings_shifted_by_a_spare_tab():
    text = "FECHA\t\tPRECIP (mm)\tEVAP (mm)\n1990-01-01\t40\t4.5\n1990-01-02\t0\t5\n"
    assert refusal(text).code == "shifted_headings"


def test_days_of_hydrological_years():
    in_rows = "Año;Mes;Día;Gasto (m3/s)\n1990-91;12;31;5\n1990-91;1;1;7\n"
    across = "Gastos (m3/s)\nCiclo;Mes;" + ";".join(map(str, range(1, 32)))
    across += f"\n1990-91;Dic{';' * 31}5\n1990-91;Ene;7{';' * 30}\n"
    for text in (in_rows, across):
        assert by_time(only_series(read(text, start=10))) == {"1990-12-31": 5, "1991-01-01": 7}
        assert "--year-start-month" in str(refusal(text))


def test_a_declared_order_does_not_hide_half_converted_dates():
    rows = [f"2001-{day:02}-01,1" if day <= 12 else f"{day}/01/2001,1" for day in range(1, 32)]
    assert refusal("\n".join(["date,flow_m3s", *rows]), date_order="dmy").code == "swapped_dates"
