"""Sets up a private environment in .venv, then opens the dashboard or runs the tests.

python start.py            the dashboard
python start.py test       the tests
python start.py COMMAND    any modalsplit command, such as: run bay_area --scenario half_fare
"""

import hashlib
import os
import re
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
WORKERS = ["-n", "3", "--dist", "worksteal"]  # a browser test spends half its time waiting
TESTED = ROOT / "constraints.txt"
WINDOWS_PATH = 259  # characters, unless long paths are switched on
DEEPEST_FILE = 120  # the longest path inside site-packages, one of Streamlit's


def runs(*arguments: str) -> bool:
    command = [str(PYTHON), *arguments]
    return PYTHON.exists() and subprocess.run(command, capture_output=True).returncode == 0


def pip() -> "list[str]":
    if runs("-m", "pip", "--version") or runs("-m", "ensurepip"):
        return [str(PYTHON), "-m", "pip"]
    if find_spec("pip"):  # Debian ships pip without ensurepip; it may install into a venv
        return [sys.executable, "-m", "pip", "--python", str(PYTHON)]
    sys.exit("This Python came without pip. On Debian or Ubuntu: sudo apt install python3-venv")


def paths_are_limited() -> bool:
    if sys.platform == "win32":
        import winreg

        place = r"SYSTEM\CurrentControlSet\Control\FileSystem"
        try:
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, place) as key:
                return not winreg.QueryValueEx(key, "LongPathsEnabled")[0]
        except OSError:
            return True
    return False


def check_depth() -> None:
    excess = len(str(VENV / "Lib" / "site-packages")) + 1 + DEEPEST_FILE - WINDOWS_PATH
    if excess > 0 and paths_are_limited():
        sys.exit(
            f"This folder's path is too long for Windows, by {excess} characters: {ROOT}\n"
            "Move the folder somewhere shorter, such as C:\\ModalSplit, and run this again."
        )


def install(requirements: str) -> None:
    lists = [*sorted(ROOT.glob("requirements*.txt")), TESTED]
    wanted = b"".join(path.read_bytes() for path in lists)
    stamp = VENV / f"{requirements}.{hashlib.sha256(wanted).hexdigest()[:12]}.done"
    if stamp.exists() and runs("-c", ""):
        return
    check_depth()
    if not runs("-c", ""):
        venv.create(VENV, clear=True, symlinks=os.name != "nt")
    print("Installing what Modal Split needs. This takes a few minutes, once.", file=sys.stderr)
    command = [*pip(), "install", "--quiet", "--prefer-binary", "-r", str(ROOT / requirements)]
    # A Python newer than these versions has no wheels of them, and a planner has no compiler.
    pinned = re.findall(r"(?m)^([\w.-]+)==", TESTED.read_text(encoding="utf-8"))
    tested = ["-c", str(TESTED), "--only-binary", ",".join(pinned)]
    if subprocess.call([*command, *tested], stdout=sys.stderr):
        print("The tested versions did not install. Trying others.", file=sys.stderr)
        if subprocess.call(command, stdout=sys.stderr):
            sys.exit(
                "The installation failed; the lines above say why. Usual causes are no internet "
                "connection, a full disk, or a Python too new for a package. Then run this again."
            )
        print(
            "Installed versions that differ from the tested ones. Check them: python start.py test",
            file=sys.stderr,
        )
    stamp.touch()


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Modal Split needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("requirements-dev.txt")
        return subprocess.call([str(PYTHON), "-m", "pytest", *(arguments[1:] or WORKERS)], cwd=ROOT)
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
