"""Sets up a private environment in .venv, then opens the dashboard or runs the tests.

python start.py            the dashboard
python start.py test       the tests
python start.py COMMAND    any modalsplit command, such as: run bay_area --scenario half_fare
"""

import hashlib
import os
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def runs(*arguments: str) -> bool:
    command = [str(PYTHON), *arguments]
    return PYTHON.exists() and subprocess.run(command, capture_output=True).returncode == 0


def pip() -> "list[str]":
    if runs("-m", "pip", "--version") or runs("-m", "ensurepip"):
        return [str(PYTHON), "-m", "pip"]
    if find_spec("pip"):  # Debian ships pip without ensurepip; it may install into a venv
        return [sys.executable, "-m", "pip", "--python", str(PYTHON)]
    sys.exit("This Python came without pip. On Debian or Ubuntu: sudo apt install python3-venv")


def install(requirements: str) -> None:
    wanted = b"".join(path.read_bytes() for path in sorted(ROOT.glob("requirements*.txt")))
    stamp = VENV / f"{requirements}.{hashlib.sha256(wanted).hexdigest()[:12]}.done"
    if not runs("-c", ""):
        venv.create(VENV, clear=True, symlinks=os.name != "nt")
    if stamp.exists():
        return
    print("Installing what Modal Split needs. This takes a few minutes, once.", file=sys.stderr)
    if subprocess.call(
        [*pip(), "install", "--quiet", "-r", str(ROOT / requirements)], stdout=sys.stderr
    ):
        sys.exit("The installation failed. Check the internet connection, and run this again.")
    stamp.touch()


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Modal Split needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("requirements-dev.txt")
        return subprocess.call(
            [str(PYTHON), "-m", "pytest", *(arguments[1:] or ["-n", "2"])], cwd=ROOT
        )
    install("requirements.txt")
    launch = f"import sys; sys.path[0] = {str(ROOT)!r}; from core.cli import main; main()"
    command = [str(PYTHON), "-c", launch, *arguments]
    if os.name == "posix":
        os.execv(PYTHON, command)
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
