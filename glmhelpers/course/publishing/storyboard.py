"""Slide types for the cells that have none: one point a slide, and the prose in its notes."""

import re
from copy import deepcopy
from itertools import groupby

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell as text

from glmhelpers.course.publishing.figures import is_figure
from glmhelpers.course.publishing.markdown import (
    blocks,
    is_unfinished,
    sentences,
    words,
    words_in_html,
)
from glmhelpers.course.publishing.notebooks import is_optional, slide_type
from glmhelpers.course.publishing.points import MOST_WORDS, Point, opening, points

LONGEST_CAPTION = 30  # words
SPOKEN = ("paragraph", "aside")
RESULTS = ("figure", "explorer", "output", "picture", "table")
INTRODUCED = ("formula", "list", "table", "listing", "quote")
# "Plot" alone is no sign of a figure in a course about field experiments.
POINTS_AT = {
    "figure": re.compile(
        r"\b(?:the|this|that|these)\s+(?:[\w-]+\s+)?(?:figure|picture|panel|graph|histogram)s?\b"
        r"|\bplots?\s+(?:above|below)[.,:?]|\b(?:residual|Q.Q|interaction)\s+plot\s+above",
        re.IGNORECASE,
    ),
    "output": re.compile(r"\b(?:table|output)\s+above\b|\b(?:this|the\s+last)\s+table\b", re.I),
}
POINTS_AWAY = re.compile(r"\b(?:above|below)[.,:]|\b(?:next|last|this|first|folded)\s+cell\b", re.I)


def with_slide_types(cells: list[NotebookNode]) -> list[NotebookNode]:
    """The chapter in smaller cells, each with a slide type. Those that had one are unchanged."""
    typed = []
    earlier: dict[str, NotebookNode] = {}
    for optional, run in groupby(cells, is_optional):
        for heading, section in _sections(list(run)):
            made = [_as("skip", text(heading))] if heading else []
            for point in _arranged(section, heading):
                _bring_what_it_points_at(point, earlier)
                made += _cells(point)
            for cell in made if optional else []:
                cell.metadata["tags"] = ["optional"]
            typed += made
    return typed


def _sections(cells: list[NotebookNode]) -> list[tuple[str, list[Point]]]:
    sections: list[tuple[str, list[Point]]] = [("", [])]
    for cell in cells:
        for point in [Point("typed", [cell])] if slide_type(cell) else points(cell):
            if point.kind == "heading":
                sections.append((point.text, []))
            else:
                sections[-1][1].append(point)
    return sections


def _arranged(section: list[Point], heading: str) -> list[Point]:
    """The section's slides, each with the prose that belongs to it."""
    arranged: list[Point] = []
    spoken: list[Point] = []
    previous = None
    if heading.startswith("# "):
        previous = Point("title", [text(heading)])
        if section and section[0].kind == "paragraph" and words(section[0].text) <= LONGEST_CAPTION:
            previous.shown += section.pop(0).shown
        arranged.append(previous)
    for point in section:
        if point.kind in SPOKEN:
            spoken.append(point)
        elif point.kind == "typed" and slide_type(point.shown[0]) in ("skip", "notes"):
            if slide_type(point.shown[0]) == "notes":
                spoken.append(Point("aside", point.shown))
            else:
                arranged.append(point)
        else:
            _share_prose(previous, spoken, point)
            arranged.append(point)
            previous, spoken = point, []
    if spoken and previous is None:
        previous = _gist(spoken)
        arranged.append(previous)
    _share_prose(previous, spoken, None)
    return arranged


def _gist(spoken: list[Point]) -> Point:
    """A slide for a section that is all prose, so that its notes have a home."""
    first = next((point.text for point in spoken if point.kind == "paragraph"), "")
    return Point("gist", [text(opening(first, MOST_WORDS))] if first else spoken[0].shown)


def _share_prose(before: Point | None, spoken: list[Point], after: Point | None) -> None:
    """Prose reads the result before it, up to a last paragraph that leads on to the next point."""
    paragraphs = [i for i, point in enumerate(spoken) if point.kind == "paragraph"]
    if after is None:
        cut = len(spoken)
    elif before is None:
        cut = 0
    elif before.kind in ("box", "question", "exercise"):
        cut = paragraphs[0] if paragraphs else len(spoken)
    elif len(paragraphs) > 1 or (paragraphs and _is_only_a_lead_in(spoken[paragraphs[0]].text)):
        cut = paragraphs[-1]
    else:
        cut = paragraphs[0] + 1 if paragraphs else len(spoken)
    if before:
        before.notes += [cell for point in spoken[:cut] for cell in point.shown]
        if paragraphs and paragraphs[0] == 0 < cut:
            _caption(before, spoken[0].text)
    if after:
        after.notes[:0] = [cell for point in spoken[cut:] for cell in point.shown]
        if paragraphs:
            _introduce(after, spoken[paragraphs[-1]].text)


def _is_only_a_lead_in(paragraph: str) -> bool:
    return len(sentences(paragraph)) == 1 and is_unfinished(paragraph) and paragraph[0].isupper()


def _introduce(point: Point, paragraph: str) -> None:
    """Put above a formula or list the sentence that leads to it, above an explorer its question."""
    said = sentences(paragraph)
    if point.kind == "explorer":
        asked = [i for i, sentence in enumerate(said) if sentence.rstrip("*").endswith("?")]
        choices = [said[max(asked[0] - 1, 0) : asked[-1] + 1], [said[asked[0]]]] if asked else []
    elif point.kind in INTRODUCED and not said[-1][0].islower():
        choices = [said[-1:]] if point.kind == "formula" or is_unfinished(said[-1]) else []
    else:
        choices = []
    fitting = (line for line in map(" ".join, choices) if _suits(line, point))
    if line := next(fitting, None):
        point.shown.insert(0, text(line))


def _caption(point: Point, paragraph: str) -> None:
    """Put below a result the sentence that reads it, and below a formula the end of its own."""
    first = sentences(paragraph)[0]
    if is_unfinished(first) or point.kind == "explorer":
        return
    is_defining = first[0].islower() or first.startswith("Here ") or "**" in first
    if point.kind == "formula" and is_defining and _suits(first, point):
        point.shown.append(text(first))
    elif point.kind in RESULTS:
        choices = (opening(paragraph, LONGEST_CAPTION), first)
        fitting = (c for c in choices if not is_unfinished(c) and _suits(c, point))
        if caption := next(fitting, None):
            point.shown.append(text(f'<div class="caption">\n\n{caption}\n\n</div>'))


def _suits(line: str, point: Point) -> bool:
    """Whether the slide has room for the line, and has all that the line speaks of."""
    outputs = (output for cell in point.shown for output in cell.get("outputs", []))
    used = words(point.text) + sum(
        words_in_html(forms.get("text/html", "")) + words(forms.get("text/markdown", ""))
        for forms in (output.get("data", {}) for output in outputs)
    )
    has = "figure" if point.kind in ("explorer", "picture") else point.kind
    lacks = any(pattern.search(line) for kind, pattern in POINTS_AT.items() if kind != has)
    return words(line) <= MOST_WORDS - used and not (lacks or POINTS_AWAY.search(line))


def _bring_what_it_points_at(point: Point, earlier: dict[str, NotebookNode]) -> None:
    """Repeat the latest figure or table on a slide whose words speak of it."""
    results = [cell for cell in point.shown if cell.get("outputs")]
    for cell in results:
        earlier["figure" if any(map(is_figure, cell.outputs)) else "output"] = cell
    if results or point.kind in ("typed", "title", "picture", "exercise"):
        return
    has_table = any(block.kind == "table" for block in blocks(point.text))
    for kind, pattern in POINTS_AT.items():
        if kind in earlier and pattern.search(point.text) and not has_table:
            again = deepcopy(earlier[kind])
            again.source = ""
            point.shown.insert(0, again)
            return


def _cells(point: Point) -> list[NotebookNode]:
    first, *rest = point.shown
    return [
        first if point.kind == "typed" else _as("slide", first),
        *(_as("-", cell) for cell in rest),
        *(_as("fragment", cell) for cell in point.revealed),
        *(_as("notes", cell) for cell in point.notes if cell.source or cell.get("outputs")),
    ]


def _as(kind: str, cell: NotebookNode) -> NotebookNode:
    typed = deepcopy(cell)
    typed.metadata["slideshow"] = {"slide_type": kind}
    return typed
