import sys
import zipfile
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import glmhelpers as gh
from glmhelpers.reading import cells

pytestmark = pytest.mark.filterwarnings("error")

ROWS = [["dose", "gain"], ["low", 1.234], ["high", 2]]
TABLE = {"dose": ["low", "high"], "gain": [1.234, 2]}
NOTES = [["Measured in spring"], ["Ask before use"]]


def test_a_table_below_a_title_and_beside_a_blank_column(workbook):
    rows = [["Trial"], [], *([None, *row] for row in ROWS)]
    with pytest.warns(gh.ReadingWarning, match="Trial.*header_row=3"):
        assert gh.read_table(workbook(Data=rows, Notes=NOTES, Empty=[])).to_dict("list") == TABLE


@pytest.mark.parametrize("other", [NOTES, [["x", "y"], [1, 2]]])
def test_choosing_a_sheet(workbook, other):
    path = workbook(Other=other, Data=ROWS)
    with pytest.warns(gh.ReadingWarning, match="'Other', 'Data'.*sheet="):
        gh.read_table(path)
    assert gh.read_table(path, sheet="Data").to_dict("list") == TABLE
    with pytest.raises(gh.GLMError, match="Did you mean 'Data'"):
        gh.read_table(path, sheet="date")


def test_the_decimal_mark_applies_to_typed_text_alone(workbook):
    path = workbook(Data=[["y"], [1.234], ["2,5"], ["1.234"]])
    assert list(gh.read_table(path, decimal=",")["y"]) == [1.234, 2.5, 1234]


def test_ids_keep_their_zeros_whether_text_or_formatted(workbook):
    def pad(book):
        book["Roster"]["A3"].number_format = "000"

    path = workbook(pad, Roster=[["id"], ["007"], [8], [120]])
    assert list(gh.read_table(path, text="id")["id"]) == ["007", "008", "120"]


def test_dates_become_text_and_truths_stay_truths(workbook):
    path = workbook(Data=[["day", "wet"], [date(2020, 1, 2), True], [date(2020, 1, 3), False]])
    expected = {"day": ["2020-01-02", "2020-01-03"], "wet": [True, False]}
    assert gh.read_table(path).to_dict("list") == expected


def test_merged_labels(workbook):
    def merge(book):
        book["Data"].merge_cells("A2:A3")
        book["Data"].merge_cells("A4:A5")

    path = workbook(merge, Data=[["g", "y"], ["a", 1], [None, 2], ["b", 3], [None, 4]])
    with pytest.warns(gh.ReadingWarning, match="fill_down='g'"):
        gh.read_table(path)
    assert list(gh.read_table(path, fill_down="g")["g"]) == ["a", "a", "b", "b"]


def test_a_formula_with_no_saved_result(workbook):
    with pytest.warns(gh.ReadingWarning, match="Row 4, column B has a formula"):
        gh.read_table(workbook(Data=[*ROWS, ["high", "=B3*2"]]))


def test_the_size_limit_applies_unpacked(workbook):
    path = workbook(Data=ROWS)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", bytes(cells.MAX_BYTES))
    with pytest.raises(gh.GLMError, match=r"Unpacked.*limit of 50 MB"):
        gh.read_table(path)


GROUPS = {"a": [5, 6, 9, 4], "b": [2, 3, 8, 8]}
OUTPUT = [["Anova: Single Factor"], [], ["SUMMARY"], ["Groups", "Count", "Sum"], ["a", 4, 24]]


def with_output(workbook, output, row, column):
    def paste(book):
        for down, values in enumerate(output, row):
            for across, value in enumerate(values, column):
                book["Data"].cell(down, across, value)

    return workbook(paste, Data=[list(GROUPS), *zip(*GROUPS.values(), strict=True)])


@pytest.mark.parametrize(
    ("output", "row", "column"),
    [
        (OUTPUT, 1, 3),
        (OUTPUT, 2, 5),
        (OUTPUT, 9, 4),
        (OUTPUT[3:], 1, 4),
        ([["mean", 6], ["p", 0.7]], 3, 4),
    ],
)
def test_output_beside_the_data(workbook, output, row, column):
    path = with_output(workbook, output, row, column)
    with pytest.warns(gh.ReadingWarning, match="left out.*column_range='A:"):
        assert gh.read_table(path).to_dict("list") == GROUPS
    assert gh.read_table(path, column_range="A:B").to_dict("list") == GROUPS


def test_output_below_the_data(workbook):
    path = with_output(workbook, OUTPUT, 7, 1)
    with pytest.warns(gh.ReadingWarning, match=r"skip_rows=range\(7, 12\)"):
        assert gh.read_table(path).to_dict("list") == GROUPS
    assert gh.read_table(path, skip_rows=range(7, 12)).to_dict("list") == GROUPS


def test_shorter_groups_beyond_a_blank_column_are_data(workbook):
    path = with_output(workbook, [["c", "d"], [1, 2], [7, 3]], 1, 4)
    assert list(gh.read_table(path).count()) == [4, 4, 2, 2]


@pytest.mark.parametrize("name", ["trial.xls", "trial.ods"])
def test_other_workbooks(name):
    """Each has a sheet of notes, then ROWS from cell B2 on."""
    path = Path(__file__).with_name(name)
    with pytest.warns(gh.ReadingWarning, match="'Data' was read"):
        assert gh.read_table(path).to_dict("list") == TABLE
    assert gh.read_table(path, sheet="Data", header_row=2).to_dict("list") == TABLE


def ods_with_error(tmp_path, saved_as):
    """trial.ods with #DIV/0! in place of 1.234."""
    number = b'office:value-type="float" office:value="1.234"><text:p>1.234'
    error = f'table:formula="of:=1/0" {saved_as}><text:p>#DIV/0!'.encode()
    with (
        zipfile.ZipFile(Path(__file__).with_name("trial.ods")) as old,
        zipfile.ZipFile(tmp_path / "error.ods", "w") as new,
    ):
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(number, error))
    return tmp_path / "error.ods"


def test_an_error_in_xls_or_ods_is_missing_with_no_warning(tmp_path):
    """error.xls is trial.xls's table, again with #DIV/0! in place of 1.234."""
    libreoffice = 'office:value-type="string" office:string-value=""'
    for path in (Path(__file__).with_name("error.xls"), ods_with_error(tmp_path, libreoffice)):
        data = gh.read_table(path, sheet="Data")
        assert data.fillna(-1).to_dict("list") == {"dose": ["low", "high"], "gain": [-1, 2]}


def test_an_error_that_ods_stores_as_zero_is_refused(tmp_path):
    path = ods_with_error(tmp_path, 'office:value-type="float" office:value="0"')
    with pytest.raises(gh.GLMError, match=r"#DIV/0!.*as 0"):
        gh.read_table(path, sheet="Data")


def test_an_error_in_xlsx_is_missing_with_a_warning(workbook):
    with pytest.warns(gh.ReadingWarning, match="Row 4, column 'gain' has '#DIV/0!'"):
        assert gh.read_table(workbook(Data=[*ROWS, ["high", "#DIV/0!"]]))["gain"].count() == 2


def labelled(path, data, labels):
    pyreadstat = pytest.importorskip("pyreadstat")
    write = pyreadstat.write_sav if path.suffix == ".sav" else pyreadstat.write_dta
    write(pd.DataFrame(data), str(path), variable_value_labels=labels)
    return path


@pytest.mark.parametrize("name", ["trial.sav", "trial.dta"])
def test_value_labels_replace_codes_and_no_case_is_dropped(tmp_path, name):
    labels = {"dose": {1: "low", 2: "Total", 3: "unused"}}
    path = labelled(tmp_path / name, {"dose": [1, 1, 2], "gain": [1.234, None, 2]}, labels)
    data = gh.read_table(path).fillna(0).to_dict("list")
    assert data == {"dose": ["low", "low", "Total"], "gain": [1.234, 0, 2]}


def test_a_scale_with_some_labels_stays_numbers(tmp_path):
    path = labelled(tmp_path / "ages.sav", {"age": [31, 99, 45]}, {"age": {99: "refused"}})
    with pytest.warns(gh.ReadingWarning, match="'99': 'refused'.*missing="):
        assert list(gh.read_table(path)["age"]) == [31, 99, 45]
    assert gh.read_table(path, missing={"age": 99})["age"].mean() == 38


@pytest.mark.parametrize("version", [114, 118])
def test_single_precision_in_stata(tmp_path, version):
    data = pd.DataFrame({"y": [17.3, 0.1]}, dtype="float32")
    data.to_stata(tmp_path / "y.dta", write_index=False, version=version)
    assert list(gh.read_table(tmp_path / "y.dta")["y"]) == [17.3, 0.1]


@pytest.mark.parametrize(
    ("start", "module"), [(b"$FL2", "pyreadstat"), (b"\xd0\xcf\x11\xe0", "python_calamine")]
)
def test_an_absent_library_is_named(saved, monkeypatch, start, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(gh.GLMError, match="pip install " + module.replace("_", "-")):
        gh.read_table(saved(start))
