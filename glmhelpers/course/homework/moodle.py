"""A zip that Moodle shares out, when it is uploaded as an assignment's feedback files."""

import io
import re
from collections.abc import Iterable
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from glmhelpers.course.homework.key import Paper
from glmhelpers.course.homework.markup import printable


def moodle_zip(files: Iterable[tuple[Paper, str, str, bytes]]) -> bytes:
    """Each file is a student, their participant number, the name's ending and the contents."""
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for paper, number, ending, contents in files:
            # Moodle cuts the folder's name at underscores, and the name must not be a path.
            name = re.sub(r'[_/\\:*?"<>|]', " ", printable(paper.name, 60)).strip(". ")
            folder = f"{name or 'Participant'}_{number}_assignsubmission_file"
            entry = ZipInfo(f"{folder}/{paper.stem}{ending}")  # no date, so a rerun is the same
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, contents, ZIP_DEFLATED)
    return buffer.getvalue()
