import math
from datetime import UTC, datetime

import pytest

from crecida.reports.translation import Wording, translate
from crecida_analysis.messages import Message

ENGLISH = Wording("en_US")


def plain(text):
    return text.replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.parametrize(
    ("locale", "expected"),
    [("en", "The 10,000-year flood"), ("es", "La avenida de 10,000 años")],
)
def test_a_message_is_translated(locale, expected):
    assert translate(Message("The {years:,.0f}-year flood", years=1e4), locale) == expected


@pytest.mark.parametrize(("locale", "expected"), [("es_MX", "1,234.50"), ("es_CO", "1.234,50")])
def test_numbers_follow_the_country_and_text_does_not(locale, expected):
    message = Message("{name}: {x:,.2f} in {year}", name="a.b, 1.5", x=1234.5, year=1999)
    assert translate(message, "es", locale) == f"a.b, 1.5: {expected} in 1999"


def test_nested_messages_and_ids_are_translated():
    inner = Message("Adopted distribution: {family}.", family="double_gumbel")
    outer = Message("{cause} {peak_method}", cause=inner, peak_method="l_moments")
    assert translate(outer, "es") == "Distribución adoptada: doble Gumbel. momentos L"
    assert translate(outer, "en") == "Adopted distribution: double Gumbel. L-moments"


def test_an_id_that_opens_a_sentence_gets_a_capital():
    assert translate(Message("{family} fails.", family="log_pearson3"), "en").startswith("Log-P")


def test_quoted_and_unknown_ids_are_left_as_typed():
    message = Message('family = "{family}", {other_family}', family="gev", other_family="wakeby")
    assert translate(message, "es") == 'family = "gev", wakeby'


def test_braces_in_users_text_mean_nothing():
    assert translate(Message("Station {name}", name="{0.__class__}"), "es").endswith(
        "{0.__class__}"
    )


@pytest.mark.parametrize(
    ("years", "expected"),
    [(5049.87, "5,000"), (6604, "6,600"), (2.34, "2.3"), (99.7, "100"), (1e9, "> 1,000,000")],
)
def test_return_periods_keep_two_digits(years, expected):
    assert plain(ENGLISH.period(years)) == expected


def test_rounding_never_lifts_a_period_to_the_one_it_fails():
    assert ENGLISH.period(9960, against_yr=10_000) == "9,960"
    assert ENGLISH.period(9998, against_yr=10_000) == "9,998"
    assert ENGLISH.period(10_040, against_yr=10_000) == "10,000"


@pytest.mark.parametrize(
    ("value", "expected"),
    [(30269.4, "30,300"), (0.012345, "0.0123"), (9.996, "10.0"), (0, "0"), (-12.34, "−12.3")],
)
def test_estimates_keep_three_digits(value, expected):
    assert ENGLISH.significant(value) == expected


@pytest.mark.parametrize(
    ("share", "expected"),
    [(0, "0%"), (1e-5, "< 0.1%"), (0.0063, "0.6%"), (0.41, "41%"), (0.998, "> 99%"), (1, "100%")],
)
def test_only_the_certain_is_a_hundred_percent(share, expected):
    assert plain(ENGLISH.percent(share)) == expected


def test_observations_are_printed_as_given():
    assert [ENGLISH.exact(x) for x in (22445.0, 1366.55, 0.0004)] == [
        "22,445",
        "1,366.55",
        "0.0004",
    ]


def test_nothing_prints_as_nan_or_minus_zero():
    assert ENGLISH.number(math.nan) == ENGLISH.significant(None) == "–"
    assert ENGLISH.number(-0.001, 2, signed=True) == "0.00"


def test_dates_are_those_of_the_agency():
    moment = datetime(2026, 3, 2, 3, tzinfo=UTC)
    assert Wording("es_MX", "America/Mazatlan").date(moment) == "1 de marzo de 2026"
    assert ENGLISH.date(moment) == "March 2, 2026"


def test_a_sentences_own_thousands_follow_the_country():
    message = Message("10,000 years, such as 2,5,100 or 0.35")
    assert translate(message, "es", "es_CO") == "10.000 years, such as 2,5,100 or 0.35"


def test_a_million_years_are_written_in_full():
    assert ENGLISH.say("{years:,g} years", years=1e6) == "1,000,000 years"


def test_a_formula_takes_the_local_decimal_mark():
    assert Wording("es_CO").formula("264.894 * T^0.3") == "264,894 * T^0,3"
