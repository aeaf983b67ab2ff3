from sqlalchemy import text

from crecida.store.admin.migrate import upgrade
from crecida.store.database import create_engine

STORED_BY_RELEASE_1 = """
    INSERT INTO crecida_store.result
        (step, key, subject, fingerprint, inputs, payload_digest, version)
    VALUES ('dam', 'd', 'd', 'f', '{}', '', '1.0.0');
    INSERT INTO crecida_store.target
        (step, key, subject, fingerprint, inputs, pending, blocked, result_id)
    VALUES ('dam', 'd', 'd', 'f', '{}', false, false, 1);
    INSERT INTO crecida_store.dam_safety
        (result_id, scenario, verdict, name_level_m, design_level_band_low, design_level_band_high)
    VALUES (1, 'below', 'within_name', 100, 90, 100), (1, 'across', 'within_name', 100, 90, 101),
           (1, 'above', 'exceeds_name', 100, 101, 102), (1, 'near', 'exceeds_name', 100, 99, 102),
           (1, 'bare', 'within_name', 100, NULL, NULL), (1, 'pmf', 'within_name', 100, 90, 95),
           (1, 'none', 'undetermined', 100, NULL, NULL);
    INSERT INTO crecida_store.design_floods (result_id, scenario, kind, verdict)
    VALUES (1, 'pmf', 'given', 'overtops_crest'), (1, 'below', 'or', 'overtops_crest')"""


def test_verdicts_of_release_1_are_settled_by_their_bands_and_no_pass_is_clear(empty_database_url):
    engine = create_engine(empty_database_url)
    with engine.begin() as connection:
        upgrade(connection, "0001")
        connection.exec_driver_sql(STORED_BY_RELEASE_1)
        upgrade(connection)
        query = text("SELECT scenario, settled, reservations, standing FROM crecida.dam_safety")
        rows = {row[0]: row[1:] for row in connection.execute(query)}
    engine.dispose()
    assert rows == {
        "below": (True, "earlier_release", "with_reservations"),
        "across": (False, "band;earlier_release", "with_reservations"),
        "bare": (None, "no_band;earlier_release", "with_reservations"),
        "pmf": (True, "given_flood;earlier_release", "with_reservations"),
        "above": (True, None, "exceeds_name"),
        "near": (False, None, "exceeds_name"),
        "none": (None, None, "undetermined"),
    }
