"""The wheel, unpacked away from the checkout."""

import subprocess
import sys
import zipfile

import pytest

from benchmarks.rig import ROOT, serving


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "packages")
    return folder / "packages"


def test_the_wheel_adds_one_package_and_no_caches(site):
    assert [path.name for path in site.iterdir() if "dist-info" not in path.name] == ["modalsplit"]
    assert "__pycache__" not in next(site.glob("*.dist-info/RECORD")).read_text()


def test_the_installed_command_serves_the_dashboard(site, visit, tmp_path):
    (tmp_path / "core.py").write_text("raise SystemExit('the user has a core.py of her own')")
    command = [
        sys.executable,
        "-P",
        "-c",
        "from modalsplit.core.cli import main; main()",
        "--port",
        "{port}",
    ]
    with serving(command, tmp_path, {"PYTHONPATH": str(site)}) as installed:
        visit(installed.url).reads("19,200 of 80,000 trips")
