"""Set the course up in .venv, then open it or test it.

python run.py [JUPYTER OPTIONS]          update your own copy, in my-course, and open it
python run.py author [JUPYTER OPTIONS]   open the originals, to edit the course itself
python run.py test [PYTEST OPTIONS]      run the tests and check every original's outputs
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036 (students do arrive with older ones)
    sys.exit(
        f"The course needs Python 3.11 or later, and this is Python {sys.version.split()[0]}.\n"
        "Install a newer one from python.org, then run this command with it."
    )

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
RECEIPT = VENV / "installed.txt"


def python(*arguments: str, quiet: bool = False) -> int:
    """Run the environment's Python as if it were activated, and return its exit code."""
    environment = os.environ | {
        "PATH": f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}",
        "JUPYTER_PREFER_ENV_PATH": "1",  # Our kernel, even if the user has another "python3".
    }
    command = [str(PYTHON), *arguments]
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=quiet).returncode


def create_environment() -> None:
    """Make .venv, unless there is one that was made here and whose Python still runs."""
    receipt = RECEIPT.read_text(encoding="utf-8") if RECEIPT.exists() else ""
    # After a move, `activate` and `pip` would still point at the old place.
    has_moved = "\n" in receipt and not receipt.startswith(f"{ROOT}\n")
    if not has_moved and PYTHON.exists() and python("-c", "", quiet=True) == 0:
        return
    if subprocess.call([sys.executable, "-m", "venv", "--clear", "--without-pip", str(VENV)]):
        sys.exit(f"Could not make {VENV}. Put the course in a folder that you can write to.")


def install(extra: str) -> None:
    """Install the pinned versions, unless the receipt shows that they are there."""
    lists = (ROOT / "pyproject.toml").read_bytes() + (ROOT / "constraints.txt").read_bytes()
    wanted = f"{ROOT}\n{hashlib.sha256(lists).hexdigest()}\n"
    receipt = RECEIPT.read_text(encoding="utf-8") if RECEIPT.exists() else None
    if receipt in (wanted + extra, wanted + "test"):  # "test" includes "course".
        return
    print(f"Installing into {VENV}. This takes a few minutes, once.", flush=True)
    if python("-m", "pip", "--version", quiet=True) and python("-m", "ensurepip"):
        sys.exit("This Python has no pip. On Debian or Ubuntu: sudo apt install python3-venv")
    pip = ["-m", "pip", "install", "--disable-pip-version-check", "--prefer-binary"]
    if receipt is not None and not receipt.startswith(f"{ROOT}\n"):
        pip.append("--force-reinstall")  # The last install broke off.
    RECEIPT.write_text("unfinished", encoding="utf-8")
    if python(*pip, "--constraint", "constraints.txt", "--editable", f".[{extra}]"):
        sys.exit(
            "\nThe install failed; pip gives its reason above. Check your internet connection\n"
            "and disk space, then run this command again. docs/install.md has more help."
        )
    # Build matplotlib's font cache now, or its notice would turn up in a notebook's output.
    python("-c", "import matplotlib.font_manager", quiet=True)
    RECEIPT.write_text(wanted + extra, encoding="utf-8")


def provide_pip() -> None:
    """ensurepip makes only `pip3`, so a plain `pip install` would go to some other Python."""
    pip, pip3 = PYTHON.with_stem("pip"), PYTHON.with_stem("pip3")
    if pip3.exists() and not pip.exists():
        shutil.copy(pip3, pip)


def main(arguments: list[str]) -> int:
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    testing = arguments[:1] == ["test"]
    try:
        create_environment()
        install("test" if testing else "course")
        provide_pip()
    except KeyboardInterrupt:
        sys.exit("\nStopped. Run this command again to finish the install.")
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is now for Jupyter or pytest to answer.
    if testing:
        return python("-m", "pytest", "--nbval", "--nbval-current-env", *arguments[1:])
    if arguments[:1] == ["author"]:
        return python("-m", "glmhelpers", "lab", ".", "--", *arguments[1:])
    return python("-m", "glmhelpers", "lab", "my-course", "--update", "--", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
