"""`glmhelpers mark`: match files to students, mark them, and write the marks and feedback."""

import re
from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from pathlib import Path, PurePosixPath

from tqdm import tqdm

from glmhelpers.course.homework.judging import Judge
from glmhelpers.course.homework.key import Key, Paper, Question, read_key
from glmhelpers.course.homework.reports import Marked, Row, feedback_name, feedback_text, marks_text
from glmhelpers.course.homework.submissions import (
    Record,
    Submission,
    read_submission,
    submitted_files,
)
from glmhelpers.display.exporting import save_new
from glmhelpers.errors import GLMError

SHORTEST_ID_IN_A_NAME = 3  # or "homework 1.ipynb" would belong to the student with id 1


def mark(folder: Path, submissions: Path, out: Path) -> list[Row]:
    """Mark the files in `submissions` by the key in `folder`, and return the rows of `out`."""
    key = read_key(folder)
    if out.suffix.lower() != ".csv":
        raise GLMError(f"The marks are a CSV file, so give a name such as marks.csv, not {out}.")
    paths = tqdm(submitted_files(submissions), "Reading", unit="file", disable=None)
    by_student, strays = _sorted_out(key, [read_submission(path, submissions) for path in paths])
    with closing(Judge()) as judge:
        papers = tqdm(key.papers, "Marking", unit="paper", disable=None)
        rows = [_row(paper, by_student[paper.id], judge) for paper in papers]
    rows += [_fault_row(None, [stray]) for stray in strays]
    _save(rows, len(key.exercises), out)
    return rows


def feedback_folder(out: Path) -> Path:
    return out.with_name(f"{out.stem}-feedback")


def _sorted_out(
    key: Key, files: list[Submission]
) -> tuple[dict[str, list[Submission]], list[Submission]]:
    """Each student's files, and those that are nobody's. A file's name never earns marks; it
    only says in whose row to report a file that cannot be marked."""
    by_label = {paper.label: paper.id for paper in key.papers}
    by_name = {name.casefold(): p.id for p in key.papers for name in (p.id, p.stem)}
    assignments = {label.split("-")[1] for label in by_label}
    by_student, strays = defaultdict(list), []
    for file in files:
        owner = by_label.get(file.label)
        if owner is None and not file.fault and file.label.split("-")[1] in assignments:
            file = replace(file, fault=("unknown student", "is for an id that is not in the key"))
        elif owner is None:
            owner = _named_in(file.name, by_name)
            file = replace(file, fault=file.fault or ("other homework", "is for other homework"))
        if owner is not None:
            by_student[owner].append(file)
        elif file.label or ".ipynb" in file.name.lower() or file.name.lower().endswith(".zip"):
            strays.append(file)
    return by_student, strays


def _named_in(name: str, by_name: dict[str, str]) -> str | None:
    def spaced(text: str) -> str:
        return re.sub(r"[\W_]+", " ", f" {text} ")

    path = PurePosixPath(name.casefold())
    words = spaced(str(path))
    within = [n for n in by_name if len(n) >= SHORTEST_ID_IN_A_NAME and spaced(n) in words]
    for guesses in ([path.stem], path.parent.parts, within):
        if len(ids := {by_name[guess] for guess in guesses if guess in by_name}) == 1:
            return ids.pop()
    return None


def _fault_row(paper: Paper | None, files: list[Submission]) -> Row:
    faults = [(file.name, *file.fault) for file in files if file.fault]
    notes = [f"The file {name} {reason}." for name, _, reason in faults]
    return Row(paper, faults[0][1], faults[0][0], notes) if faults else Row(paper, "missing")


def _row(paper: Paper, files: list[Submission], judge: Judge) -> Row:
    def own(file: Submission) -> list[Record]:
        return [record for record in file.records if record.label == paper.label]

    faults = _fault_row(paper, files)
    sound = [file for file in files if not file.fault]
    if not sound:
        return faults
    # Never the best mark, which would reward handing in several guesses.
    file = max(sound, key=lambda f: (len({r.question for r in own(f) if r.text}), f.modified))
    records = own(file)
    notes = [f"Also handed in, and not marked: {f.name}." for f in sound if f is not file]
    if len(records) < len(file.records):
        notes.append("Answers recorded on another paper were ignored.")
    if not records:
        return Row(paper, "unrun", file.name, notes + faults.notes)
    answers = [
        _marked(question, [record for record in records if record.question == number], judge)
        for number, question in enumerate(paper.questions, 1)
    ]
    notes += _answer_notes(answers)
    status = "duplicate" if len(sound) > 1 else "marked"
    return Row(paper, status, file.name, notes + faults.notes, answers)


def _answer_notes(answers: list[Marked]) -> list[str]:
    columns = defaultdict(list)
    for number, answer in enumerate(answers, 1):
        if answer.doubt:
            columns[answer.doubt].append(f"q{number}")
        if answer.verdict.status == "unreadable":
            columns["unreadable"].append(f"q{number}")
    return [f"{', '.join(names)}: {note}." for note, names in columns.items()]


def _marked(question: Question, records: list[Record], judge: Judge) -> Marked:
    if not records:
        verdict = judge.verdict(question.answer, "")
        return Marked("", verdict, "the cell was not run, failed or was deleted")
    # A copy of the cell that still holds the dots does not cancel an answer.
    last = max(reversed(records), key=lambda record: (bool(record.text), record.run))
    doubts = []
    if len({record.text for record in records if record.text}) > 1:
        doubts.append("several answers were recorded, and the last to be run was marked")
    if last.is_stale:
        doubts.append("the cell was edited but not run again, so what it last recorded was marked")
    return Marked(last.text, judge.verdict(question.answer, last.text), "; ".join(doubts))


def _save(rows: list[Row], questions: int, out: Path) -> None:
    folder = feedback_folder(out)
    texts = {folder / feedback_name(r.paper): feedback_text(r.paper, r) for r in rows if r.paper}
    # Excel needs the byte-order mark to read accents.
    texts = {out: "\ufeff" + marks_text(rows, questions)} | texts
    # Look before writing, so that a refusal leaves no mixture of old and new.
    for path, text in texts.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == text.encode()):
            raise GLMError(f"{path} exists and was left as it is. Give --out another name.")
    folder.mkdir(parents=True, exist_ok=True)
    for path, text in texts.items():
        save_new(text, path)
