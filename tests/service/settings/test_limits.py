import re
from pathlib import Path

import pytest

from crecida.dams import DamSettings
from crecida.settings.model import Settings
from crecida.settings.toml_file import parse_toml
from crecida_analysis.messages import InputError

DAM = 'curve = "c.csv"\n'
SCENARIOS = DAM + "".join(f'[[scenario]]\nid = "s{number}"\n' for number in range(100))


def refusal(text, model):
    with pytest.raises(InputError) as caught:
        parse_toml(text, "f.toml", model)
    return str(caught.value)


@pytest.mark.parametrize("model", [Settings, DamSettings])
@pytest.mark.parametrize(
    "text",
    [
        pytest.param("a" + ".a" * 1000 + " = 1", id="key"),
        pytest.param("[a" + ' . "a"' * 1000 + "]", id="heading"),
        pytest.param("a = {a" + ".a" * 1000 + " = 1}", id="inline key"),
        pytest.param("a = " + "[" * 1000 + "]" * 1000, id="lists"),
        pytest.param("a = " + ("{a" + ".a" * 40 + " = ") * 40 + "1" + "}" * 40, id="mixed"),
    ],
)
def test_deep_nesting_is_refused_in_a_sentence(text, model):
    said = refusal(text, model)
    assert re.match(r"f\.toml.*nested more than 20 deep", said)
    assert len(said) < 200


@pytest.mark.parametrize("number", ["9" * 5000, "0x" + "f" * 5000], ids=["decimal", "hex"])
def test_an_endless_number_is_refused(number):
    assert "digits" in refusal(f"[service]\nport = {number}", Settings)


@pytest.mark.parametrize(
    ("model", "text", "said"),
    [
        (
            DamSettings,
            SCENARIOS,
            "line 2, key scenario: there are 100 of these, and the limit is 50",
        ),
        (DamSettings, DAM + "life_yr = 0.5", "0.5 is not allowed: it must be 1 or more"),
        (DamSettings, DAM + "design_return_period_yr = 1", "it must be more than 1"),
        (DamSettings, DAM + 'title = " "', "it must not be empty"),
        (DamSettings, DAM + "[hydrograph]\norder = 2", "use one of: 1, 3, 5"),
        (DamSettings, DAM + '[reading]\ndelimiter = ";;"', "its length must be 1 or less"),
        (Settings, "[analysis]\ndam_replicates = 1000000", "it must be 100000 or less"),
        (Settings, "[analysis]\nconfidence = 1", "it must be less than 1"),
        (Settings, "[analysis]\nfamilies = []", "give at least 1 of these"),
        (Settings, '[schedule]\nwatch_files = "sí"', "it must be true or false"),
        (Settings, '[[station.a.exclude]]\nfrom_date = "1/2/90"\nreason = "r"', "must be a date"),
        (Settings, f"[series]\nrain_durations_min = {[*range(1, 1441)]}", "1,440 .* limit is 500"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_limit_is_stated_in_our_own_words(model, text, said):
    assert re.search(said, refusal(text, model))


def test_the_manual_states_the_limits():
    page = (Path(__file__).parents[3] / "docs/settings.md").read_text(encoding="utf-8")
    assert "| `scenario` | at most 50 in the list |" in page
    assert re.search(r"`return_periods_yr`.*at most 100 in the list; each over 1 and", page)
