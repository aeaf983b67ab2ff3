import hashlib
import io
import json

import openpyxl
import psycopg
import pytest

from crecida.operations.monitoring.alerts import Alerts
from crecida.operations.monitoring.health import metrics
from crecida.pipeline.decisions.acknowledge import Choice, record_acknowledgement
from crecida.pipeline.decisions.review import record_review
from crecida.reports.content import DamLine, HouseStyle, Issue, SummaryContent
from crecida.reports.render import export_tables
from crecida.reports.review_words import change_words
from crecida.settings.model import Settings
from crecida.store.admin.backup import back_up, restore
from crecida.store.admin.retention import prune_superseded
from crecida.store.reviews import review_states
from crecida_analysis.messages import InputError
from tests.releases.release import releases
from tests.service.operations.harness import alert_receiver, query
from tests.service.reports.reading import csv_tables

APPROVE = ("review", "huites", "--by", "Engineer A", "--decision", "approved")
NAME = "=Ñ'); DROP TABLE x; <b>[red]{dam}%s\x1b[2J\""
NOTE = "@SUM(1)\n<script>alert(1)</script>"


def decide(bench, decision="approved", by="Engineer A", dam="huites", **more):
    with bench.engine.begin() as connection:
        return record_review(connection, bench.workspace, dam, by, decision, **more)


def state(bench):
    with bench.engine.connect() as connection:
        return review_states(connection).get("huites")


def latest(bench, kind="dam"):
    return bench.one("reports", kind=kind, latest=True)


def refusal(bench, *arguments, **more):
    before = bench.rows("reviews")
    with pytest.raises(InputError) as refused:
        decide(bench, *arguments, **more)
    assert bench.rows("reviews") == before
    return refused.value


def reassess(url, **columns):
    """A newer result of the dam, with these figures."""
    changes = ", ".join(f"{name} = %s" for name in columns)
    with psycopg.connect(url) as connection:
        connection.execute("""
            SET search_path = crecida_store;
            CREATE TEMP TABLE r AS SELECT * FROM result WHERE step = 'dam' ORDER BY id DESC LIMIT 1;
            CREATE TEMP TABLE s AS SELECT * FROM dam_safety WHERE result_id = (SELECT id FROM r);
            UPDATE r SET id = id + 1000, payload_digest = id;
            UPDATE s SET result_id = result_id + 1000""")
        connection.execute(f"UPDATE s SET {changes}", list(columns.values()))
        connection.execute("""
            INSERT INTO result TABLE r; INSERT INTO dam_safety TABLE s;
            UPDATE target SET result_id = (SELECT id FROM r) WHERE step = 'dam'""")


def test_a_decision_is_bound_to_the_file_and_shown_at_once_as_text(crecida, bench):
    bench.run()  # the workspace was just copied
    report = latest(bench)
    assert "Reports awaiting review: huites." in crecida("status").out
    assert "Every dam's report awaits review" in " ".join(bench.pages("network", "network"))
    signature = next(page for page in bench.pages("huites") if "Prepared by" in page)
    assert "Reviewed by" in signature
    assert f"crecida review huites --report {report.report_id}" in signature

    done = crecida("review", "HUITES", "--by", NAME, "--decision", "approved", "--note", NOTE)
    assert done.code == 0
    row = bench.one("reviews")
    assert row[:5] == ("huites", report.path, NAME, "approved", NOTE)
    assert row.sha256 == hashlib.sha256((bench.root / report.path).read_bytes()).hexdigest()
    assert row.superseded is False
    assert latest(bench) == report

    printed = done.out + crecida("status").out + crecida("review", "--history").out
    assert printed.count("<b>[red]{dam}%s") == 3
    assert "\x1b" not in printed
    (listed,) = json.loads(crecida("status", "--json").out)["reviews"]
    assert (listed["state"], listed["reviewer"]) == ("approved", NAME)
    summary = " ".join(bench.pages("network", "network"))
    assert "Approved: 1." in summary
    assert "<script>" in summary
    index = (bench.root / "reports/index.html").read_text()
    assert "Approved" in index
    assert "<script>alert" not in index
    assert "<b>[red]" not in index
    archive = (bench.root / latest(bench, "network").path).with_suffix(".zip")
    (exported,) = csv_tables(archive.read_bytes())["reviews"]
    assert exported["Decided by"].startswith("'=Ñ")
    assert exported["Remarks"] == f"'{NOTE}"

    dam = DamLine("huites", "", "within_name", review=state(bench))
    content = SummaryContent(Issue("x", row.decided_at), (dam,))
    book = openpyxl.load_workbook(io.BytesIO(export_tables(content, HouseStyle(), "xlsx").data))
    cells = [cell for line in book["reviews"] for cell in line if "DROP" in str(cell.value)]
    assert [cell.data_type for cell in cells] == ["s"]
    assert bench.run(reports=True).reports_issued == ()


def test_a_new_report_supersedes_the_approval_and_all_survives_retention_and_a_restore(
    crecida, bench, tmp_path
):
    first, before = latest(bench), bench.one("dam_safety")
    decide(bench)
    with bench.engine.begin() as connection:
        code = bench.one("findings", severity="error").code
        record_acknowledgement(connection, Choice(code), "Engineer B", "Not data")
    bench.edit("dams/huites.toml", "_yr = 100", "_yr = 10000")
    bench.run()
    after = bench.one("dam_safety")
    assert (before.verdict, after.verdict) == ("within_name", "overtops_crest")
    assert (state(bench).state, state(bench).material) == ("changed", True)
    assert "assessed again" in str(refusal(bench))

    bench.run(reports=True)
    assert bench.one("reviews").superseded is True
    assert "Changed since approval: was" in " ".join(bench.pages("network", "network"))
    assert "is “overtops the crest”" in crecida("status").out
    for read in (first.report_id, first.path):
        assert refusal(bench, read=read).code == "report_superseded"

    def kept():
        return state(bench), *map(bench.rows, ("reviews", "acknowledgements"))

    expected = kept()
    bench.edit("dams/huites.toml", "_yr = 10000", "_yr = 200")
    bench.run()
    bench.edit("dams/huites.toml", "_yr = 200", "_yr = 10000")
    bench.run()
    with bench.engine.begin() as connection:
        assert prune_superseded(connection, 0) > 0
    assert kept() == expected
    back_up(bench.engine, tmp_path / "copy.zip")
    decide(bench, "rejected")
    restore(bench.engine, tmp_path / "copy.zip", replace=True)
    assert kept() == expected
    assert bench.one("findings", severity="error").acknowledged
    decide(bench)
    assert [row.superseded for row in sorted(bench.rows("reviews"), key=lambda r: r[5])] == [1, 0]


def test_what_cannot_be_reviewed_is_refused_clearly(crecida, bench, tmp_path):
    assert 'Did you mean "huites"?' in str(refusal(bench, dam="huytes"))
    for name in (None, "", " \t", "\N{ZERO WIDTH SPACE}"):
        assert refusal(bench, by=name).code == "no_name"
    assert refusal(bench, by="a\0b").code == refusal(bench, note="\udcf1").code == "bad_text"
    for arguments in (APPROVE[:4], (*APPROVE, "--history"), (*APPROVE[:5], "maybe"), ["review"]):
        assert crecida(*arguments).code == 2

    issued = (bench.root / latest(bench).path).read_bytes()
    (tmp_path / "edited.pdf").write_bytes(issued[:900] + bytes([issued[900] ^ 1]) + issued[901:])
    (tmp_path / "cut.pdf").write_bytes(issued[:-1])
    for read in (tmp_path / "edited.pdf", tmp_path / "cut.pdf", latest(bench, "network").path):
        assert "checksum differs" in str(refusal(bench, read=str(read)))
    for read in ("20200101-abcdef", "", "x" * 5000):
        assert latest(bench).report_id in str(refusal(bench, read=read))
    (tmp_path / "signed.pdf").write_bytes(issued + b"\n9 0 obj <</Type/Sig>> endobj\n%%EOF")
    for read in (str(tmp_path / "signed.pdf"), latest(bench).report_id, latest(bench).sha256):
        assert decide(bench, read=read).notices == ()
    (bench.root / latest(bench).path).write_bytes(b"other")
    assert [notice.code for notice in decide(bench).notices] == ["report_altered"]

    bench.write("dams/new.toml", "not a dam")
    bench.run()
    refused = crecida("review", "new", *APPROVE[2:])
    assert (refused.code, "has no report yet" in refused.err) == (2, True)


def test_a_rejection_withdraws_an_approval_and_nothing_can_be_rewritten(bench, database_url):
    decide(bench)
    decide(bench, by="Engineer B")
    assert [row.superseded for row in bench.rows("reviews")] == [False, False]
    (notice,) = decide(bench, "rejected", "Engineer C").notices
    assert "withdraws the approval by Engineer B" in str(notice.message)
    assert (state(bench).state, state(bench).reviewer) == ("rejected", "Engineer C")
    assert bench.one("reviews", superseded=False).reviewer == "Engineer C"
    for table in ("crecida_store.review", "crecida_store.acknowledgement"):
        for statement in (
            f"DELETE FROM {table}",
            f"UPDATE {table} SET id = 9",
            f"TRUNCATE {table}",
        ):
            with pytest.raises(psycopg.errors.RaiseException, match="never changed"):
                query(database_url, statement)
    with psycopg.connect(database_url, autocommit=True) as analyst:
        analyst.execute("SET ROLE crecida_analyst")
        assert analyst.execute("SELECT count(*) FROM crecida.reviews").fetchone() == (3,)
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            analyst.execute("INSERT INTO crecida.acknowledgements (subject) VALUES ('x')")


def test_a_stale_dam_does_not_look_approved_and_one_that_comes_back_does(crecida, bench):
    decide(bench)
    dam = (bench.root / "dams/huites.toml").read_text()
    bench.write("dams/huites.toml", "broken")
    bench.run()
    assert (state(bench).state, state(bench).stale) == ("changed", True)
    assert "changed since approval: its results are stale" in crecida("status").out
    assert "are stale" in str(refusal(bench))

    (bench.root / "dams/huites.toml").unlink()
    bench.write("dams/renamed.toml", dam)
    bench.run()
    assert state(bench) is None
    assert "removed or renamed" in str(refusal(bench))
    assert "no report yet" in str(refusal(bench, dam="renamed"))
    assert len(json.loads(crecida("review", "huites", "--history", "--json").out)) == 1
    bench.write("dams/huites.toml", dam)
    bench.run()
    assert state(bench).state == "approved"


def test_a_material_change_is_measured_from_the_approval_and_told_once(bench, database_url):
    level_m = bench.one("dam_safety").design_level_m
    decide(bench, by=NAME)
    over = {"verdict": "overtops_crest", "reservations": None, "highest_credible_level_m": 293}
    with alert_receiver() as receiver:
        alerts = {"urls": [receiver.url], "events": ["changed_since_approval"]}
        settings = Settings.model_validate({"alerts": alerts})
        for change_m, more, material, told, words in (
            (0, {}, False, 0, "same verdict and design level"),
            (0.06, {}, False, 0, "design level +0.06 m"),
            (0.12, {}, True, 1, "design level +0.12 m"),
            (0.09, {}, False, 1, "design level +0.09 m"),
            (-0.3, {}, True, 1, "design level -0.30 m"),
            (40, over, True, 2, "is “overtops the crest”"),
        ):
            reassess(database_url, design_level_m=level_m + change_m, **more)
            Alerts(bench.engine).cycle_succeeded(settings)
            review = state(bench)
            assert (review.material, len(receiver.received)) == (material, told)
            assert review.level_change_m == (None if more else pytest.approx(change_m))
            assert str(change_words(review)).endswith(words)
    assert NAME.replace("\x1b", " ") in receiver.received[0]["message"]
    figures = {m.name: m.samples for m in metrics(bench.engine, settings.service, healthy=True)}
    assert [s.labels for s in figures["crecida_reviews"] if s.value] == [{"state": "changed"}]
    assert figures["crecida_material_changes"][0].value == 1


def test_the_limit_of_a_material_change_is_a_setting(crecida, bench, database_url):
    decide(bench)
    reassess(database_url, design_level_m=bench.one("dam_safety").design_level_m + 0.3)
    assert "+0.30 m (!)" in crecida("status").out
    assert "+0.98 ft" in crecida("status", "--units", "us").out
    bench.append("crecida.toml", "[alerts]\nmaterial_level_change_m = 0.5\n")
    assert "(!)" not in crecida("status").out


def test_a_report_of_the_first_release_can_be_reviewed_once_its_backup_is_restored(bench):
    decide(bench)
    restore(bench.engine, releases()[0].backup, replace=True)
    assert bench.rows("reviews") == []
    report = bench.one("reports", subject="la-angostura", kind="dam", latest=True)
    recorded = decide(bench, dam="la-angostura", read=report.report_id)
    dam = bench.one("dam_safety", dam="la-angostura", scenario="base")
    assert (recorded.sha256, recorded.verdict) == (report.sha256, dam.standing)
    with bench.engine.connect() as connection:
        assert review_states(connection)["la-angostura"].state == "approved"


def test_status_is_in_spanish_and_its_json_is_not(crecida, bench, database_url):
    decide(bench)
    reassess(database_url, reservations="ceiling")
    english, as_json = crecida("status").out, crecida("status", "--json").out
    bench.append("crecida.toml", '[agency]\nlanguage = "es"\n')
    spanish = crecida("status").out
    assert "cambió desde su aprobación" in spanish
    assert not {*english.splitlines()} & {line for line in spanish.splitlines() if line.strip(" -")}
    assert "within_name" not in spanish
    assert crecida("status", "--json").out == as_json


def test_an_edit_that_no_run_has_read_refuses_the_approval_of_its_dam(crecida, bench):
    bench.run()
    assert json.loads(crecida("status", "--json").out)["unread_files"] == []
    bench.edit("dams/huites.toml", "name_level_m = 290.0", "name_level_m = 280.0")
    refused = crecida(*APPROVE)
    assert refused.code and "dams/huites.toml. Run `crecida run` first" in refused.err
    assert bench.rows("reviews") == []
    for arguments in ([*APPROVE[:-1], "rejected"], ["status"]):
        assert "may be out of date: dams/huites.toml. Run" in crecida(*arguments).err


def test_another_dams_file_only_warns_but_the_settings_and_the_curve_refuse(crecida, bench):
    bench.run()
    (bench.workspace.dams / "other.toml").write_text("# to come\n")
    assert "may be out of date: dams/other.toml. Run" in crecida(*APPROVE).err
    (curve,) = bench.workspace.dams.rglob("*.csv")
    for path in (curve, bench.workspace.settings_file):
        path.write_bytes(path.read_bytes() + b"\n")
        assert path.name in crecida(*APPROVE).err.partition("cannot be approved")[2]
    assert len(bench.rows("reviews")) == 1
