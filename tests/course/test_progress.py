import json

import pytest

import glmhelpers as gh
from glmhelpers.reading.bundled import bundled_folder

FIRST, SECOND = map(gh.exercise, ["1.1", "1.2"])


def cell(source, shown=None):
    outputs = [{"data": {"text/plain": [shown]}}] if shown else []
    return {"cell_type": "code", "source": source.splitlines(keepends=True), "outputs": outputs}


def save(path, *cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"cells": cells}), encoding="utf-8")


def test_the_course_starts_unsolved_and_the_solutions_solve_it():
    start = gh.progress(bundled_folder("notebooks"))
    assert start.table["solved"].sum() == 0 and "Tried" not in str(start)
    table = gh.progress(bundled_folder("notebooks") / "solutions").table
    assert table["solved"].tolist() == table["out of"].tolist()


@pytest.mark.parametrize(
    "sources",
    [
        ["data = NAME.data\nNAME", "answer = 1\nNAME.check(answer)"],
        ["NAME", "data = NAME.data\nanswer = 1\nNAME.check(answer)"],
        ["task = gh.exercise('1.1')", "task.check(1)"],
        ["gh.exercise('1.2').check(1)\nNAME.check(1)\n# gh.exercise('1.3').check(1)"],
    ],
)
def test_ways_to_write_a_check(tmp_path, sources):
    *before, last = [text.replace("NAME", f'gh.exercise("{FIRST.name}")') for text in sources]
    save(tmp_path / "any.ipynb", *map(cell, before), cell(last, "Correct. Well done."))
    assert gh.progress(tmp_path).table.loc[1, ["solved", "done"]].tolist() == [1, "1.1"]


def test_from_inside_a_copy_with_a_new_version_and_a_damaged_file(tmp_path, monkeypatch):
    save(tmp_path / "data" / "datasets.toml")
    folder = tmp_path / "notebooks"
    one, two = (f'gh.exercise("{task.name}").check(answer)' for task in (FIRST, SECOND))
    save(folder / "01_a.ipynb", cell(one, "Correct."), cell(two, "Not yet."))
    save(folder / "01_a.new.ipynb", cell(one, "No answer yet."))
    save(folder / "solutions" / "01_a.ipynb", cell(two, "Correct."))
    (folder / "02_b.ipynb").write_bytes(b"<<<<<<< \xff")
    monkeypatch.chdir(folder / "solutions")
    result = gh.progress()
    assert result.title.startswith("1 of ")
    assert result.table.loc[1, "to do"].startswith("1.2, 1.3")
    assert result.notes[0] == "Tried, and not yet right: 1.2."
    assert result.notes[-1] == "Could not be read: 02_b.ipynb."


def test_a_place_with_no_notebooks_is_refused(tmp_path):
    with pytest.raises(gh.GLMError, match="no notebooks in"):
        gh.progress(tmp_path)
    with pytest.raises(gh.GLMError, match="takes a folder"):
        gh.progress(1)
