"""One look, with or without the call, and figures shown with their descriptions."""

import base64
import io
import os
import subprocess
import sys

import matplotlib.pyplot as plt
import nbformat
import pytest
import seaborn as sns
from nbclient import NotebookClient

import glmhelpers as gh


def test_importing_changes_no_setting():
    code = (
        "import matplotlib as m; m.use('agg'); before = dict(m.rcParams);"
        "import glmhelpers as gh; gh.plot, gh.explore; assert dict(m.rcParams) == before"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_theme_reaches_a_readers_own_figure():
    with plt.rc_context():
        gh.plot.theme()
        ax = sns.scatterplot(gh.load("vitamin"), x="calories", y="gain", hue="diet")
        assert sns.color_palette().as_hex() == [colour.lower() for colour in gh.plot.COLOURS]
    assert [side for side in ax.spines if ax.spines[side].get_visible()] == ["left", "bottom"]
    assert not ax.get_legend().get_frame_on()
    assert ax.figure.get_facecolor() == (1, 1, 1, 1)


def test_a_users_own_setting_is_kept(corn_fit):
    with plt.rc_context({"axes.labelsize": 17}):
        assert gh.plot.means(corn_fit.means("fert")).xaxis.label.get_size() == 17


def test_show_is_pyplots_outside_a_notebook(monkeypatch):
    calls = []
    monkeypatch.setattr(plt, "show", lambda: calls.append("shown"))
    with pytest.raises(gh.GLMError, match="no figure"):
        gh.plot.show("Nothing.")
    ax = plt.subplots()[1]
    for bad in ("", ax):
        with pytest.raises(gh.GLMError, match="Say what"):
            gh.plot.show(bad)
    gh.plot.show("Empty axes.")
    assert calls == ["shown"]


def test_a_notebook_shows_one_opaque_picture_for_a_call():
    setup = "import glmhelpers as gh; fit = gh.lm('yield ~ fert', gh.load('corn'))"
    calls = [
        "gh.plot.residuals(fit)",
        "gh.plot.residuals(fit);",
        "gh.plot.residuals(fit, 'qq')",
        "gh.plot.theme(); gh.plot.residuals(fit); gh.plot.show('Four <even> bands')",
    ]
    cells = [nbformat.v4.new_code_cell(source) for source in (setup, *calls)]
    notebook = NotebookClient(nbformat.v4.new_notebook(cells=cells), startup_timeout=300).execute(
        env={name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    )
    for cell in notebook.cells[1:]:
        (png,) = [output.data["image/png"] for output in cell.outputs if "image/png" in output.data]
        assert plt.imread(io.BytesIO(base64.b64decode(png)))[..., 3].min() == 1
    (shown,) = notebook.cells[-1].outputs
    assert shown.metadata["image/png"]["alt"] == shown.data["text/plain"] == "Four <even> bands"
