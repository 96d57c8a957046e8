import errno
from pathlib import Path
from types import SimpleNamespace

import pytest

from core.errors import InputError
from core.formats import packed


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(packed, "time", SimpleNamespace(sleep=taken.append))
    return taken


def hold_open(monkeypatch, pauses, seconds):
    """Refuse every rename, as Windows does, until the pauses add up to this long."""
    replace = Path.replace

    def refusing(source, target):
        if sum(pauses) < seconds:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)


@pytest.mark.parametrize("seconds", [0, 0.05, 1.9])
def test_a_file_is_replaced_soon_after_its_reader_lets_go(tmp_path, monkeypatch, pauses, seconds):
    (file := tmp_path / "study.zip").write_bytes(b"old")
    hold_open(monkeypatch, pauses, seconds)
    packed.write_bytes(file, b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]
    assert seconds <= sum(pauses) <= 2 * seconds


def test_a_file_that_stays_open_is_kept_and_reported(tmp_path, monkeypatch, pauses):
    (file := tmp_path / "study.zip").write_bytes(b"old")
    hold_open(monkeypatch, pauses, 60)
    with pytest.raises(InputError, match="not open elsewhere"):
        packed.write_bytes(file, b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
    assert sum(pauses) == pytest.approx(2)


def test_a_folder_is_renamed_with_the_same_patience(tmp_path, monkeypatch, pauses):
    (tmp_path / "draft" / "inner").mkdir(parents=True)
    hold_open(monkeypatch, pauses, 0.5)
    packed.replace_patiently(tmp_path / "draft", tmp_path / "kept")
    assert (tmp_path / "kept" / "inner").is_dir()


def test_any_other_error_comes_out_at_once(tmp_path, pauses):
    with pytest.raises(FileNotFoundError):
        packed.replace_patiently(tmp_path / "absent", tmp_path / "kept")
    assert pauses == []
