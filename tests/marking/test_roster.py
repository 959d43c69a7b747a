import subprocess
import sys

import openpyxl
import pytest

from ctlteach.marking.platforms import stamp_of
from ctlteach.marking.roster import read_roster

PEOPLE = [("0042", "Zoë Brontë"), ("1077", "Ken Nakamura")]
PLAIN = "Student ID,Name\n0042,Zoë Brontë\n1077,Ken Nakamura\n"


def read(tmp_path, data, **options):
    (tmp_path / "roster").write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_roster(tmp_path / "roster", **options)


@pytest.mark.parametrize(
    "data",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("cp1252"),
        PLAIN.encode("utf-16-le"),
        PLAIN.encode() + bytes(100),
        PLAIN.encode().replace(b"Ken ", b"Ken\xa0"),
        "```\n" + PLAIN.replace("Ken Nakamura", '"Ken\nNakamura"') + "```",
        PLAIN.replace(",", "\t").encode("utf-16"),
        "sep=;\r\n" + PLAIN.replace(",", ";").replace("\n", "\r\n"),
        "Control I, autumn\n\n" + PLAIN + ",\n\n",
        PLAIN.partition("\n")[2],
        PLAIN.replace("0042", '="0042"').replace("1077", "1077.0"),
        "First name,Surname,ID number,Email address\nZoë,Brontë,0042,z@x\nKen,Nakamura,1077,k@x",
        "student,name\n0042, Zoë  Brontë \n1077,Ken\u00a0Nakamura\n1077,Ken Nakamura",
    ],
)
def test_reads_the_list_however_it_was_saved(tmp_path, data):
    assert [(person.id, person.name) for person in read(tmp_path, data).people] == PEOPLE


def test_a_workbook_that_has_dropped_leading_zeros(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Matr.", "Name"), (42, "Zoë Brontë")]:
        book.active.append(row)
    book.save(tmp_path / "roster.xlsx")
    assert read_roster(tmp_path / "roster.xlsx", "matr").with_id("0042").name == "Zoë Brontë"


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("", "empty"),
        ("Who,Group\nZoë,A\n", "--id-column"),
        ("id,name\n1.23457E+11,Zoë\n", "rounded"),
        ("id,name\n7,Zoë\n7,Ken\n", "both"),
        ("id,name\n7,Zoë\n,Ken\n", "Ken has no id"),
        (b"\xd0\xcf\x11\xe0\0\0\x01", "Save it as"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, data, words):
    with pytest.raises(ValueError, match=words):
        read(tmp_path, data)


@pytest.mark.parametrize(
    ("file", "sender"),
    [
        ("brontezoe_5_77_08_root_locus.ipynb", "0042"),
        ("Ken Nakamura_31_assignsubmission_file_0042.ipynb", "1077"),
        ("1077/08_root_locus.ipynb", "1077"),
        ("ken_nakamura.ipynb", "1077"),
        ("week_42.ipynb", None),
        ("ex_08_0042_final.ipynb", "0042"),
    ],
)
def test_the_sender_is_read_from_the_files_name(tmp_path, file, sender):
    people = read(tmp_path, PLAIN).senders_of(file, stamp_of(file))
    assert [person.id for person in people] == [sender] * bool(sender)


def test_marking_does_not_wait_for_pandas():
    code = "import sys, ctlteach.marking.marker; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
