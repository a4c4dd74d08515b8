"""What marking produces: the table of marks, and each student's feedback."""

from dataclasses import dataclass, field

from glmhelpers.course.exercises.answers import Choice
from glmhelpers.course.exercises.feedback import Feedback
from glmhelpers.course.homework.key import Paper, Question
from glmhelpers.course.homework.markup import addressed, printable, verbatim
from glmhelpers.course.homework.stored_answers import Stored, restore
from glmhelpers.display.exporting import csv_text, markdown_text

HEADINGS = {
    "right": "Correct.",
    "mistake": "A common slip.",
    "wrong": "Not right.",
    "unreadable": "This could not be read.",
}
NOT_MARKED = {
    "missing": "No paper of yours was found.",
    "unrun": "Your paper has no recorded answers. Run all its cells, then save it.",
    "corrupt": "Your file could not be opened as a notebook.",
    "not a paper": "Your file is not the paper that you were given.",
    "other homework": "Your file is a paper for other homework.",
    "newer format": "Your paper needs a newer glmhelpers than the marker has.",
}


@dataclass(frozen=True)
class Marked:
    """One answer as recorded, the verdict on it, and any doubt about which answer was meant."""

    text: str
    verdict: Feedback
    doubt: str = ""


@dataclass(frozen=True)
class Row:
    """A student, or a file that is nobody's. `answers` is empty if nothing could be marked."""

    paper: Paper | None
    status: str
    file: str = ""
    notes: list[str] = field(default_factory=list)
    answers: list[Marked] = field(default_factory=list)

    @property
    def marks(self) -> list[int]:
        return [int(bool(answer.verdict)) for answer in self.answers]


def marks_text(rows: list[Row], questions: int) -> str:
    numbered = [f"q{number}" for number in range(1, questions + 1)]
    lines: list[list[object]] = [
        ["id", "name", "status", "total", *numbered, "submission", "feedback", "notes"]
    ]
    for row in rows:
        paper = row.paper
        id_, name, feedback = (paper.id, paper.name, feedback_name(paper)) if paper else [""] * 3
        marks = [sum(row.marks), *row.marks] if row.answers else [None] * (questions + 1)
        notes = printable(" ".join(row.notes), 2000)
        lines.append([id_, name, row.status, *marks, printable(row.file), feedback, notes])
    return csv_text(lines)


def feedback_name(paper: Paper) -> str:
    return f"{paper.stem}.md"


def feedback_text(paper: Paper, row: Row) -> str:
    """A paper that was not marked may yet be handed in, so its answers are not given away."""
    parts = ["# Homework feedback", addressed(paper.id, paper.name)]
    if not row.answers:
        parts.append(f"**Not marked.** {NOT_MARKED[row.status]} Speak to your instructor.")
    else:
        total = f"**{sum(row.marks)} out of {len(row.marks)}**"
        parts.append(f"{total}, for the file {verbatim(row.file)}.")
        for number, (question, answer) in enumerate(zip(paper.questions, row.answers, strict=True)):
            mark = f"{row.marks[number]}/1"
            parts.append(f"## Question {number + 1}: {question.title} ({mark})")
            parts += _on_answer(question, answer)
    return "\n\n".join(parts) + "\n"


def _on_answer(question: Question, answer: Marked) -> list[str]:
    verdict, lesson = answer.verdict, markdown_text(question.lesson)
    parts = [question.text]
    if verdict.status == "unanswered":
        parts.append("**No answer was recorded.**")
    else:
        comment = lesson if verdict else markdown_text(printable(verdict.message, 600))
        parts.append(f"Your answer: {verbatim(answer.text)}")
        parts.append(f"**{HEADINGS[verdict.status]}** {comment}".rstrip())
    if answer.doubt:
        parts.append(f"*Note: {answer.doubt}.*")
    if not verdict:
        parts += [f"Right answer: {_right_answer(question.answer)}", lesson]
    return [part for part in parts if part]


def _right_answer(stored: Stored) -> str:
    def shown(value: float) -> str:
        return str(value) if isinstance(value, int) else f"{value + 0.0:.6g}"

    right = stored["right"]
    if isinstance(choice := restore(stored), Choice):
        return f"**({choice.read(right)})** {right}"
    match stored["kind"]:
        case "number":
            return verbatim(shown(right))
        case "numbers":
            return ", ".join(f"{markdown_text(k)} `{shown(v)}`" for k, v in right.items())
        case "matrix":
            rows = ", ".join(f"[{', '.join(map(shown, row))}]" for row in right)
            return f"`[{rows}]`" if len(right) > 1 else f"`{rows}`"
    return verbatim(right)
