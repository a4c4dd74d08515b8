"""Text for an output that lacks our symbols, such as a redirected one on Windows (cp1252)."""

import sys
import unicodedata

PLAIN_FORMS = {
    "−": "-",
    "–": "-",
    "—": "-",
    "×": "x",
    "·": "*",
    "±": "+/-",
    "√": "sqrt",
    "≈": "~",
    "≠": "!=",
    "≤": "<=",
    "≥": ">=",
    "→": "->",
    "′": "'",
    "ᵀ": "'",
    "²": "^2",
    "⁻": "^-",
    "λ": "lambda",  # Unicode spells it "lamda".
}


def printable(text: str) -> str:
    """The text, with whatever `print` could not write spelt out: σ becomes sigma."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    if _fits(text, encoding):
        return text
    return "".join(c if _fits(c, encoding) else _spelt(c, encoding) for c in text)


def _fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _spelt(character: str, encoding: str) -> str:
    if character in PLAIN_FORMS:
        return PLAIN_FORMS[character]
    match unicodedata.name(character, "").split():
        case ["GREEK", size, "LETTER", name]:
            return name.lower() if size == "SMALL" else name.title()
        case words if "SUBSCRIPT" in words:
            character = unicodedata.normalize("NFKC", character)
    # An escape such as \u0416 keeps two of the user's labels apart, where "?" would not.
    return character.encode(encoding, "backslashreplace").decode(encoding)
