"""How a result shows itself, reports itself and is saved."""

import csv
import io
import re
from html import unescape

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")

FIT = gh.lm("yield ~ fert", gh.load("corn"))
LABELS = [
    "<b>&amp;",
    "$5 to $9",
    "a|b",
    "*x* _y_ `z`",
    "[a](b)",
    "50% #1 {~^}",
    "\\alpha",
    'é, "q"',
]


def labelled(label):
    return gh.Result(label, pd.DataFrame({"estimate": [-1.5]}, [label]), [label])


def texts_in(html):
    """The text of each paragraph and cell. Any other element would cut it short."""
    found = re.findall(r"<(?:p|strong|td|th)\b[^>]*>([^<]+)<", re.sub("</?span>", "", html))
    return [unescape(text) for text in found]


def test_text():
    assert str(FIT.anova()).splitlines() == [
        "ANOVA table: yield ~ fert",
        "           df  sum_sq  mean_sq      F       p",
        "fert        3    2940   980.00  5.990  0.0044",
        "Residuals  20    3272   163.60",
        "Total      23    6212",
    ]


@pytest.mark.parametrize(
    ("columns", "shown"),
    [
        ({"p": [0.04567, 3.2e-9, 0.0, 1.0]}, "0.0457 3.2e-09 <1e-300 1.0000"),
        ({"t": [-1e-9, 2.0005]}, "0.000 2.001"),
        ({"df": [3.0, 10.456]}, "3 10.46"),
        ({"sum_sq": [1.44e-7, 2.5e-6]}, "1.44e-07 2.50e-06"),
        ({"sum_sq": [1.5e15, np.inf]}, "1.50e+15 inf"),
        ({"estimate": [1000000.4, 1000000.3], "se": 0.02}, "1000000.40 1000000.30"),
    ],
)
def test_rounding(columns, shown):
    lines = str(gh.Result("", pd.DataFrame(columns))).splitlines()[2:]
    assert [line.split()[1] for line in lines] == shown.split()


def test_a_long_table_is_cut_short_on_screen_only():
    result = gh.Result("Long", pd.DataFrame({"n": range(500)}))
    assert "The first 200 of 500 rows" in str(result)
    assert result._repr_html_().count("<tr>") == 201
    assert "| 499 |" in result.to_markdown()


@pytest.mark.parametrize(
    ("result", "row", "sentence"),
    [
        (FIT.anova(), None, "F(3, 20) = 5.99, p = .004"),
        (FIT.drop1(), "fert", "F(3, 20) = 5.99, p = .004"),
        (FIT.means("fert").test(), None, "F(3, 20) = 5.99, p = .004"),
        (FIT.test(np.eye(4)[1:]), None, "F(3, 20) = 5.99, p = .004"),
        (FIT.coefficients(), "Intercept", "t(20) = 13.79, p < .001"),
        (FIT.estimate("fert[K2O+P2O5]"), None, "t(20) = -0.81, p = .426"),
        (FIT.test("Intercept = 72"), None, "F(1, 20) = 0.00, p > .999"),
    ],
)
def test_report(result, row, sentence):
    assert result.report(row) == sentence


def test_several_tests_are_reported_a_line_each():
    assert FIT.coefficients().report().splitlines()[1] == "fert[K2O+N]: t(20) = 3.11, p = .005"


@pytest.mark.parametrize("label", LABELS)
def test_labels_stay_text(label):
    result = labelled(label)
    markdown = MarkdownIt().enable(["table", "strikethrough"]).render(result.to_markdown())
    assert texts_in(result._repr_html_()).count(label) == 3
    assert texts_in(markdown).count(label) == 3
    assert list(csv.reader(io.StringIO(result.to_csv())))[1] == [label, "-1.5"]


def test_mathjax_cannot_pair_two_dollars():
    assert "<span>$</span>5 to <span>$</span>9" in labelled("$5 to $9")._repr_html_()


@pytest.mark.parametrize(
    ("label", "latex"),
    [
        ("50% & $1_a #{}", r"50\% \& \$1\_a \#\{\}"),
        ("\\x~^", r"\textbackslash{}x\textasciitilde{}\textasciicircum{}"),
        ("`a`", r"\textasciigrave{}a\textasciigrave{}"),
        ("[a] <5", r"{[}a{]} \textless{}5"),
        ("Δμ ≥ R²", r"$\Delta$$\mu$ $\ge$ R\textsuperscript{2}"),
    ],
)
def test_latex(label, latex):
    text = labelled(label).to_latex()
    assert f"\\caption{{{latex}}}" in text
    assert f"{latex} & $-$1.5000 \\\\" in text


def test_latex_writes_a_small_p_as_a_power_of_ten():
    text = gh.Result("", pd.DataFrame({"p": [2.3e-12]})).to_latex()
    assert r"${2.3} \times 10^{-12}$" in text


@pytest.mark.parametrize("label", ["=1+1", "+N", "-x", "@a", " =1"])
def test_a_spreadsheet_will_not_run_a_label(label):
    assert labelled(label).to_csv().splitlines()[1] == f"'{label},-1.5"


def test_csv_keeps_every_digit_and_every_index_level():
    means = gh.lm("gas ~ volume * time", gh.load("engine")).means("time", by="volume")
    read = pd.read_csv(io.StringIO(means.to_csv()), index_col=[0, 1])
    pd.testing.assert_frame_equal(read, means.table, rtol=1e-14, atol=0)


@pytest.mark.parametrize("method", ["to_markdown", "to_latex", "to_csv"])
def test_saving_never_overwrites(method, tmp_path):
    path, save = tmp_path / "table", getattr(labelled("é"), method)
    text = save(path)
    assert save(str(path)) == text
    with pytest.raises(gh.GLMError, match="left as it is"):
        getattr(FIT.anova(), method)(path)
    assert path.read_bytes().decode("utf-8-sig") == text
    with pytest.raises(gh.GLMError, match="Cannot write"):
        save(tmp_path / "absent" / "table")
