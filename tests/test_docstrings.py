"""Every public call has help with the usual sections, and every example in the package runs."""

import doctest
import inspect
import pkgutil
import pydoc
import re
import shutil
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from IPython.core.oinspect import Inspector

import glmhelpers as gh

ROOT = Path(__file__).parents[1]
PACKAGE = Path(gh.__file__).parent
MODULES = [gh] + [
    import_module(module.name)
    for module in pkgutil.walk_packages(gh.__path__, "glmhelpers.")
    if not module.name.endswith("__main__")
]


def with_subclasses(cls):
    return [cls, *(found for child in cls.__subclasses__() for found in with_subclasses(child))]


def public_calls():
    """The exported functions, and the methods and properties of fits, results and exercises."""
    for prefix, module in {"gh": gh, "gh.plot": gh.plot, "gh.explore": gh.explore}.items():
        for name in module.__all__:
            if inspect.isfunction(getattr(module, name)):
                yield f"{prefix}.{name}", getattr(module, name)
    for cls in [*with_subclasses(gh.Fit), *with_subclasses(gh.Result)]:
        for name, member in vars(cls).items():
            call = getattr(member, "fget", member)
            if inspect.isfunction(call) and not name.startswith("_"):
                yield f"{cls.__name__}.{name}", call
    task = type(gh.exercise("1.1"))
    yield from {"Exercise.check": task.check, "Exercise.hint": task.hint}.items()


CALLS = dict(public_calls())
WITH_EXAMPLES = [
    found for module in MODULES for found in doctest.DocTestFinder().find(module) if found.examples
]


def sections(call):
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(call.__doc__ or ""), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("name", CALLS)
def test_a_public_call_documents_its_parameters_and_result_and_has_an_example(name):
    found = sections(CALLS[name])
    entries = re.findall(r"^\S[^:\n]*", found.get("Parameters", ""), flags=re.M)
    documented = set(re.findall(r"\w+", " ".join(entries)))
    assert documented == set(inspect.signature(CALLS[name]).parameters) - {"self"}
    assert found.get("Returns", "").strip()
    assert ">>> " in found.get("Examples", "")


@pytest.mark.parametrize("examples", WITH_EXAMPLES, ids=lambda found: found.name)
def test_examples_print_what_they_show(examples, tmp_path, monkeypatch):
    shutil.copy(ROOT / "notebooks" / "00_start_here.ipynb", tmp_path)  # as in a student's folder
    monkeypatch.chdir(tmp_path)
    examples.globs = {}  # each must run as it stands, when pasted into a new notebook
    report = []
    with plt.rc_context():
        plt.switch_backend("agg")
        runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
        outcome = runner.run(examples, out=report.append)
    plt.close("all")
    assert not outcome.failed, "".join(report)


def test_the_files_that_the_help_points_to_exist():
    method = (ROOT / "docs" / "method.md").read_text(encoding="utf-8")
    text = " ".join([method, *(call.__doc__ for call in CALLS.values())])
    rooms = "|".join(folder.name for folder in PACKAGE.iterdir() if folder.is_dir())
    named = set(re.findall(rf"(?<![\w/])(?:{rooms})/[\w/]+\.py", text))
    assert "inference/hypothesis.py" in named
    assert [name for name in named if not (PACKAGE / name).exists()] == []


@pytest.mark.parametrize("detail", [0, 1], ids=["?", "??"])
def test_a_notebooks_question_marks_show_the_methods_own_help(detail):
    fit = gh.lm("yield ~ fert", gh.load("corn"))
    inspector = Inspector(theme_name="nocolor", str_detail_level=0)
    shown = inspector._get_info(fit.anova, "fit.anova", detail_level=detail)["text/plain"]
    for words in ("SST = SSR + SSE", "inference/terms.py", "effect_sizes: bool"):
        assert words in shown
    assert ("return Anova(" in shown) == bool(detail)
    assert "SST = SSR + SSE" in pydoc.render_doc(fit.anova)
