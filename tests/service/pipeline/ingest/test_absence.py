"""What is absent never improves a verdict in silence, and never removes one."""

import re
import shutil

import pytest

from crecida.pipeline.ingest import pulls, withdraw_files
from tests.service.pipeline.small_network import (
    FLOODS,
    GREAT_FLOOD,
    SETTINGS,
    cycle,
    dam_toml,
    floods_csv,
    set_up,
    set_up_clear_pass,
    stale_dams,
    verdicts,
)
from tests.service.workbench import command_line


@pytest.fixture
def crecida(bench, database_url, capsys, monkeypatch):
    monkeypatch.setenv("CRECIDA_DATABASE_URL", database_url)
    return lambda *words: command_line(capsys, "--workspace", bench.root, *words)


@pytest.fixture
def failing(bench):
    set_up(bench, "presa")
    bench.write("data/rio.csv", floods_csv(FLOODS | GREAT_FLOOD))
    assert not cycle(bench)
    assert verdicts(bench)["presa"][0] != "within_name"
    return verdicts(bench)


def empty(folder):
    shutil.rmtree(folder)
    folder.mkdir()


def events(bench):
    return [(row.event, row.subject) for row in bench.rows("alerts")]


@pytest.mark.parametrize("great", ["a", "z"])
def test_deleting_one_of_two_files_that_disagree_and_then_all_changes_no_value(bench, great):
    set_up(bench, "presa")
    for name in "az":
        bench.write(f"data/{name}.csv", floods_csv(FLOODS | (GREAT_FLOOD if name == great else {})))
    cycle(bench)
    before = verdicts(bench)
    assert (before["presa"][0] == "within_name") == (great == "a")

    (bench.root / "data/z.csv").unlink()
    errors = cycle(bench)
    assert verdicts(bench) == before
    assert (errors, stale_dams(bench)) == ({"missing_file_prevails"}, {"presa"})

    empty(bench.workspace.data)
    assert "folder_emptied" in cycle(bench)
    assert (verdicts(bench), stale_dams(bench)) == (before, {"presa"})
    assert events(bench) == [("verdict_stale", "dams")]


def test_a_file_that_was_withdrawn_does_not_come_back_with_an_empty_share(bench, crecida):
    set_up(bench, "presa")
    bench.write("data/a.csv", floods_csv(FLOODS | GREAT_FLOOD))
    bench.write("data/z.csv", floods_csv(FLOODS))
    cycle(bench)
    (bench.root / "data/z.csv").unlink()
    assert crecida("import", "--withdraw", "data/z.csv").code == 0
    assert not cycle(bench)
    before = verdicts(bench)
    assert before["presa"][0] != "within_name"
    empty(bench.workspace.data)
    assert cycle(bench) == {"folder_emptied"}
    assert (verdicts(bench), stale_dams(bench)) == (before, {"presa"})
    assert bench.one("sources", source_id="data").failing_since


def test_a_corrected_file_under_another_name_replaces_a_deleted_one(bench, failing):
    (bench.root / "data/rio.csv").unlink()
    bench.write("data/corrected.csv", floods_csv(FLOODS))
    assert not cycle(bench)
    passing = verdicts(bench)
    assert passing["presa"][0] == "within_name"
    bench.write("data/other.csv", floods_csv(FLOODS, "other"))
    (bench.root / "data/corrected.csv").unlink()
    cycle(bench)
    assert verdicts(bench) == passing


def test_a_source_taken_out_of_the_settings_changes_no_value(bench):
    set_up(bench, "presa", settings='[[source]]\npath = "share"\n[[source]]\npath = "data"')
    bench.write("share/rio.csv", floods_csv(FLOODS | GREAT_FLOOD))
    bench.write("data/rio.csv", floods_csv(FLOODS))
    cycle(bench)
    before = verdicts(bench)
    bench.write("crecida.toml", SETTINGS)
    errors = cycle(bench)
    assert verdicts(bench) == before
    assert errors == {"missing_file_prevails"}


@pytest.mark.parametrize("withdraw_deleted", ["true", "false"])
def test_an_empty_mount_point_inside_a_source_is_no_deletion(bench, withdraw_deleted):
    set_up(bench, "presa", settings=f"[[source]]\nwithdraw_deleted = {withdraw_deleted}")
    bench.write("data/north/rio.csv", floods_csv(FLOODS | GREAT_FLOOD))
    bench.write("data/other.csv", floods_csv(FLOODS, "other"))
    cycle(bench)
    before = verdicts(bench)
    empty(bench.root / "data/north")
    assert cycle(bench) == {"folder_emptied"}
    assert verdicts(bench) == before
    assert [row.station for row in bench.rows("stations", stale=True)] == ["rio"]
    withdraw_files(bench.engine, bench.workspace, bench.workspace.load_settings(), ["data/north"])
    assert "folder_emptied" not in cycle(bench)
    assert [row.station for row in bench.rows("stations")] == ["other"]


def test_a_stray_file_on_an_unmounted_share_withdraws_nothing(bench):
    set_up(bench, settings="[[source]]\nwithdraw_deleted = true")
    for name in "abcd":
        bench.write(f"data/{name}.csv", floods_csv(FLOODS, name))
    cycle(bench)
    empty(bench.workspace.data)
    bench.write("data/today.csv", floods_csv(FLOODS, "new"))
    for _ in range(2):
        assert cycle(bench) == {"folder_emptied"}
        assert {row.station for row in bench.rows("stations", stale=True)} == set("abcd")


def test_a_folder_that_is_meant_to_be_emptied_or_is_ignored_is_no_error(bench):
    set_up(bench, settings='[[source]]\npath = "inbox"\nallow_empty = true\n[[source]]')
    for name in ("inbox/a", "data/old/b", "data/c"):
        bench.write(f"{name}.csv", floods_csv(FLOODS, name[-1]))
    cycle(bench)
    empty(bench.root / "inbox")
    bench.append("crecida.toml", '\nignore = ["old"]')
    assert not cycle(bench)
    assert len(bench.rows("findings", code="file_missing")) == 2
    assert len(bench.rows("stations", stale=False)) == 3


def test_a_column_that_is_left_out_keeps_the_verdict_until_that_is_confirmed(
    bench, failing, crecida
):
    lines = floods_csv(FLOODS | GREAT_FLOOD).splitlines()
    bench.write("data/rio.csv", "\n".join(line.rpartition(",")[0] for line in lines))
    errors = cycle(bench)
    assert (verdicts(bench), stale_dams(bench)) == (failing, {"presa"})
    assert errors == {"variable_lost"}
    assert crecida("import", "--withdraw", "data/rio.csv").code == 0
    assert "variable_lost" not in cycle(bench)
    assert {row.variable for row in bench.rows("annual_maxima")} == {"peak"}


def test_a_pass_that_follows_a_lost_row_is_an_alert(bench, failing):
    bench.write("data/rio.csv", floods_csv({y: f for y, f in FLOODS.items() if y != 1998}))
    cycle(bench)
    assert verdicts(bench)["presa"][0] == "within_name"
    assert events(bench) == [("verdict_eased", "presa")]


def test_a_column_that_is_renamed_to_another_variable_is_lost_too(bench, failing):
    bench.edit("data/rio.csv", "volume_hm3", "level_m")
    assert (cycle(bench), verdicts(bench)) == ({"variable_lost"}, failing)


def test_a_file_that_fails_and_then_vanishes_stays_stale(bench, failing):
    bench.write("data/other.csv", floods_csv(FLOODS, "other"))
    bench.append("data/rio.csv", "rio,2010,much,30\n")
    cycle(bench)
    (bench.root / "data/rio.csv").unlink()
    assert (cycle(bench), stale_dams(bench)) == ({"file_missing"}, {"presa"})


def test_a_pass_that_follows_a_lost_key_is_an_alert(bench):
    set_up(bench)
    bench.write("data/rio.csv", floods_csv(FLOODS))
    bench.write("dams/presa.toml", dam_toml() + "base_flow_m3s = 1000\n")
    cycle(bench)
    assert verdicts(bench)["presa"][0] == "exceeds_name"
    bench.write("dams/presa.toml", dam_toml())
    cycle(bench)
    assert events(bench) == [("verdict_eased", "presa")]


def test_a_pass_that_turns_clear_when_a_given_flood_is_removed_is_an_alert(bench):
    set_up_clear_pass(bench)
    bench.write("dams/1968.csv", "time_h,inflow_m3s\n0,0\n5,4200\n50,4200\n55,0\n")
    bench.append("dams/presa.toml", '[[given_hydrograph]]\nid = "1968"\nfile = "1968.csv"\n')
    cycle(bench)
    assert bench.one("dam_safety").reservations == "given_flood"
    bench.write("dams/presa.toml", dam_toml(name_level_m=108))
    cycle(bench)
    assert bench.one("dam_safety").reservations is None
    assert events(bench) == [("verdict_eased", "presa")]


def move_the_file(bench):
    (bench.root / "data/archive").mkdir()
    (bench.root / "data/zz.csv").rename(bench.root / "data/archive/zz.csv")


def drop_the_row(bench):
    bench.write("data/zz.csv", floods_csv({1990: FLOODS[1990]}))


@pytest.mark.parametrize("change", [move_the_file, drop_the_row])
def test_a_pass_from_a_value_that_was_overruled_before_is_an_alert(bench, change):
    set_up(bench, "presa")
    bench.write("data/rio.csv", floods_csv(FLOODS))
    bench.write("data/zz.csv", floods_csv({1990: FLOODS[1990]} | GREAT_FLOOD))
    cycle(bench)
    change(bench)
    cycle(bench)
    assert verdicts(bench)["presa"][0] == "within_name"
    assert events(bench) == [("verdict_eased", "presa")]


def test_a_pass_that_follows_a_lost_setting_is_an_alert(bench):
    pin = '[station.rio.peak]\nfamily = "gumbel"\nparameters = { location = 2000, scale = 400 }\n'
    set_up(bench, "presa", settings=pin)
    bench.write("data/rio.csv", floods_csv(FLOODS))
    cycle(bench)
    bench.write("crecida.toml", SETTINGS)
    cycle(bench)
    assert events(bench) == [("verdict_eased", "presa")]


def test_a_probable_maximum_flood_that_is_cut_short_gives_no_pass(bench):
    set_up_clear_pass(bench)
    dam = dam_toml(name_level_m=108).replace("= 1000", "= 10000")
    dam += '[classification]\nsize = "large"\nloss_of_life = "considerable"\nhurricanes = true\n'
    bench.write("dams/presa.toml", dam + '[[given_hydrograph]]\nid = "pmf"\nfile = "pmf.csv"\n')
    start = "time_h,inflow_m3s\n0,0\n5,2500\n"
    bench.write("dams/pmf.csv", start + "10,7500\n50,7500\n60,0\n")
    cycle(bench)
    assert verdicts(bench)["presa"][0] == "overtops_crest"
    bench.write("dams/pmf.csv", start)
    cycle(bench)
    assert verdicts(bench)["presa"][0] == "undetermined"
    assert "still rising" in bench.one("dam_safety").reason
    assert events(bench) == [("verdict_eased", "presa")]


def shared_file(*stations):
    tables = [floods_csv(FLOODS | GREAT_FLOOD, name).splitlines(True) for name in stations]
    return "".join([tables[0][0], *(row for table in tables for row in table[1:])])


@pytest.mark.parametrize("lost", [r"rio,.*\n", r"(?<=\n)(rio,\d+,\d+,)\d+"])
def test_a_dams_record_that_drops_out_of_a_shared_file_keeps_its_verdict(bench, failing, lost):
    whole = shared_file("rio", "otro")
    bench.write("data/rio.csv", whole)
    cycle(bench)
    bench.write("data/rio.csv", re.sub(lost, lambda found: "".join(found.groups()), whole))
    assert cycle(bench) == {"variable_lost"}
    assert (verdicts(bench), stale_dams(bench)) == (failing, {"presa"})


def test_a_record_may_leave_a_shared_file_if_no_dam_is_left_without_it(bench, failing):
    bench.write("data/rio.csv", shared_file("rio", "otro", "tercero"))
    cycle(bench)
    bench.write("data/split.csv", shared_file("rio"))
    bench.write("data/rio.csv", shared_file("tercero"))
    assert (cycle(bench), verdicts(bench)) == (set(), failing)
    assert {row.station for row in bench.rows("annual_maxima")} == {"rio", "tercero"}


def test_a_column_may_move_to_another_file(bench, failing):
    rows = [line.split(",") for line in shared_file("rio").splitlines()]
    bench.write("data/rio.csv", "".join(f"{s},{y},{q}\n" for s, y, q, _ in rows))
    bench.write("data/volumes.csv", "".join(f"{s},{y},{v}\n" for s, y, _, v in rows))
    assert (cycle(bench), verdicts(bench), events(bench)) == (set(), failing, [])


def test_a_file_that_names_another_station_is_an_edit_and_its_dam_says_so(bench, failing):
    bench.write("data/rio.csv", shared_file("fuerte"))
    assert cycle(bench) == {"unknown_station"}
    assert {row.station for row in bench.rows("annual_maxima")} == {"fuerte"}
    assert events(bench) == [("verdict_eased", "presa")]


def test_a_station_may_be_renamed_in_its_file_and_in_its_dams(bench, failing):
    bench.write("data/rio.csv", shared_file("fuerte"))
    bench.write("dams/presa.toml", dam_toml("fuerte"))
    assert (cycle(bench), verdicts(bench), events(bench)) == (set(), failing, [])


def test_a_dam_that_returns_is_compared_with_its_last_verdict(bench, failing):
    (bench.root / "dams/presa.toml").unlink()
    cycle(bench)
    bench.write("dams/presa.toml", dam_toml())
    bench.write("data/rio.csv", floods_csv({y: f for y, f in FLOODS.items() if y != 1998}))
    cycle(bench)
    assert ("verdict_eased", "presa") in events(bench)
    (bench.root / "dams/presa.toml").unlink()
    cycle(bench)  # with no replicates there is no band, so its pass was not clear
    assert "with_reservations" in bench.one("findings", code="dam_removed").message


def test_removing_a_scenario_that_fails_is_an_alert(bench):
    set_up(bench)
    bench.write("data/rio.csv", floods_csv(FLOODS))
    bench.write("dams/presa.toml", dam_toml() + '[[scenario]]\nid = "shut"\noutflow_factor = 0.3')
    cycle(bench)
    bench.write("dams/presa.toml", dam_toml())
    cycle(bench)
    assert "scenario shut" in bench.one("alerts", event="verdict_eased").message


@pytest.mark.parametrize("left", ["nothing", "an empty folder", "a dangling link", "a file"])
def test_without_the_dams_folder_the_verdicts_are_kept_and_stale(bench, failing, left):
    dams = bench.workspace.dams
    away = dams.rename(bench.root / "away")
    {
        "nothing": lambda: None,
        "an empty folder": dams.mkdir,
        "a dangling link": lambda: dams.symlink_to(bench.root / "nowhere"),
        "a file": dams.touch,
    }[left]()
    errors = cycle(bench)
    assert (verdicts(bench), stale_dams(bench)) == (failing, {"presa"})
    assert (errors, events(bench)) == ({"dams_missing"}, [("verdict_stale", "dams")])
    if left != "nothing":
        dams.rmdir() if left == "an empty folder" else dams.unlink()
    away.rename(dams)
    assert not cycle(bench)
    assert (verdicts(bench), stale_dams(bench)) == (failing, set())


def test_removing_a_dam_is_announced_and_its_history_stays(bench, failing, crecida):
    bench.write("dams/otra.toml", dam_toml(name_level_m=109))
    cycle(bench)
    (bench.root / "dams/presa.toml").unlink()
    assert not cycle(bench, reports=True)
    cycle(bench)
    assert [event for event in events(bench) if event[1] == "presa"] == [("dam_removed", "presa")]
    assert list(verdicts(bench)) == ["otra"]
    assert bench.one("verdict_history", dam="presa").verdict == failing["presa"][0]
    first_page = bench.pages("network", "network")[0]
    assert "Removed" in first_page and "No verdict has changed" not in first_page
    assert crecida("import", "--withdraw", "dams/presa.toml").code == 0
    assert not bench.rows("findings", code="dam_removed")


def test_the_last_dams_can_be_removed_on_purpose(bench, failing, crecida):
    shutil.rmtree(bench.workspace.dams)
    assert cycle(bench) == {"dams_missing"}
    assert "presa is removed" in crecida("import", "--withdraw", "dams").out
    assert not cycle(bench) and not verdicts(bench)
    assert ("dam_removed", "presa") in events(bench)


def test_an_unexpected_fault_in_one_source_stops_no_other(bench, monkeypatch):
    def fetch(source, *arguments, **options):
        if source.kind == "url":
            raise RuntimeError("no route to hunter2")
        return real(source, *arguments, **options)

    real = pulls.fetch
    monkeypatch.setattr(pulls, "fetch", fetch)
    monkeypatch.setenv("TOKEN", "hunter2")
    source = '[[source]]\nkind = "url"\nurl = "http://127.0.0.1/${TOKEN}"\n[[source]]'
    set_up(bench, "presa", settings=source)
    bench.write("data/rio.csv", floods_csv(FLOODS))
    assert cycle(bench) == {"source_failed"}
    assert "RuntimeError: no route to ***" in bench.one("findings", severity="error").message
    assert verdicts(bench)["presa"][0] == "within_name"


def test_a_damaged_report_is_named_and_is_not_overwritten(bench, failing, crecida):
    cycle(bench, reports=True)
    path = bench.root / bench.one("reports", kind="dam").path
    issued = path.read_bytes()
    path.write_bytes(issued[:1000])
    cycle(bench, reports=True)
    assert "checksum" in bench.one("findings", code="report_altered", severity="warning").message
    asked = crecida("report", "presa")
    assert asked.code == 1 and "checksum" in asked.err
    assert path.read_bytes() == issued[:1000]

    path.write_bytes(issued + b"a signature")
    assert crecida("report", "presa").code == 0
    assert bench.one("findings", code="report_altered").severity == "info"

    path.unlink()
    assert crecida("report", "presa").err == ""
    assert path.read_bytes() == issued


def test_the_tables_of_a_report_are_checked_too(bench, failing, crecida):
    bench.append("crecida.toml", '[reports]\ntables = "xlsx"\n')
    cycle(bench, reports=True)
    path = (bench.root / bench.one("reports", kind="dam").path).with_suffix(".xlsx")
    issued = path.read_bytes()
    path.write_bytes(issued[:1000])
    cycle(bench, reports=True)
    assert bench.one("findings", code="report_altered").subject == f"reports/{path.name}"
    assert path.read_bytes() == issued[:1000]
    assert crecida("report", "presa", "--tables", "xlsx").code == 0
    assert path.read_bytes() == issued
    assert not bench.rows("findings", code="report_altered")
