from crecida.pipeline.issuing.style import register_style, stored_style
from crecida.settings.model import Settings
from crecida.store import codec


def test_a_style_with_no_later_key_keeps_its_first_digest(bench):
    agency = {"name": "", "language": "en", "locale": None, "timezone": "UTC", "logo": None}
    first = codec.digest({"agency": agency, "paper": "letter", "logo": "", "overrides": {}})
    with bench.engine.begin() as connection:
        assert register_style(connection, bench.workspace, Settings()) == first
        draft = Settings.model_validate({"agency": {"stamp": "draft", "norm": "NMX-1"}})
        assert register_style(connection, bench.workspace, draft) != first
        assert stored_style(connection).agency == draft.agency
