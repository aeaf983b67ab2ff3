import random
import re

from crecida.reports.output.file_names import file_stem


def test_a_plain_id_is_its_own_name():
    assert [file_stem(s) for s in ("huites", "00123", "la-villita_2")] == [
        "huites",
        "00123",
        "la-villita_2",
    ]


def test_spellings_of_one_id_share_a_name():
    assert file_stem(" Jesús  Carranza II") == file_stem("jesus carranza ii")


def test_ids_that_read_alike_do_not_collide():
    ids = ["a b", "a-b", "a/b", "a.b", "../a-b", "a--b", "x" * 300, "x" * 301, "", "..", "坝", "河"]
    ids.append(file_stem("a b"))
    assert len({file_stem(subject) for subject in ids}) == len(ids)


def test_names_that_a_system_or_the_summary_owns_are_avoided():
    assert not {file_stem(s) for s in ("CON", "nul", "com1", "index")} & {
        "con",
        "nul",
        "com1",
        "index",
    }


def test_any_text_gives_a_short_plain_name():
    choose = random.Random(1)
    letters = [*map(chr, range(0x250)), "坝", "\ud800", "ﷺ"]
    for length in range(300):
        subject = "".join(choose.choices(letters, k=length))
        assert re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,79}", file_stem(subject))
