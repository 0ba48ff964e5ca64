import pandas as pd
import pytest

from fairsumm_lib import InputError
from fairsumm_lib.coding.codebook.code import Code, identified
from fairsumm_lib.coding.codebook.read import read_codes
from fairsumm_lib.tables.stored import csv_bytes


@pytest.fixture
def read(tmp_path):
    def run(content, name="book.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_codes(str(tmp_path / name))

    return run


def names(codes):
    return [code.name for code in codes]


@pytest.mark.parametrize("name", ["Group", "Feedback", "Religion", "ID", "Name", "Theme", "Text"])
def test_no_theme_is_taken_for_the_header(read, name):
    listed = ["Buses", name, "Parking"]
    rows = [code.row() for code in identified([Code(each, "Comments") for each in listed])]
    assert names(read(csv_bytes(rows))) == listed
    assert names(read(f"Our codes\n\nname;notes\nBuses;a\n{name};Gender\nParking;\n")) == listed
    assert names(read("\n".join(listed))) == names(read("\n".join(listed), "book.txt")) == listed


@pytest.mark.parametrize("file", ["book.csv", "book.txt"])
@pytest.mark.parametrize("top", ["", "Themes\n", "name\n", "Our codebook\n\nCode\n"])
def test_a_list_may_have_a_heading(read, top, file):
    listed = ["Feedback", "Late buses", "Cost of parking"]
    assert names(read(top + "\n".join(listed), file)) == listed


def test_a_sheet_is_chosen_as_advised(tmp_path):
    with pd.ExcelWriter(path := str(tmp_path / "book.xlsx")) as book:
        for sheet, name in {"Problems": "Late buses", "Praise": "Kind drivers"}.items():
            pd.DataFrame({"name": [name]}).to_excel(book, sheet_name=sheet, index=False)
    with pytest.raises(InputError, match="Choose one with --themes-sheet"):
        read_codes(path)
    with pytest.raises(InputError, match="Give --themes-sheet one of"):
        read_codes(path, "Blame")
    assert names(read_codes(path, "praise")) == names(read_codes(path, "2")) == ["Kind drivers"]
