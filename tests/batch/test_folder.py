import os
import signal

import pytest

from fuzzyinv.batch.folder import Folder, files_under


@pytest.mark.parametrize("name", ["index.html", "manifest.json", "misra"])
def test_a_foreign_file_in_the_way_stops_the_run(name, cli, file, tmp_path):
    file("{}", name)
    result = cli("reproduce", "misra", "--output", ".")
    assert result.status == 2 and name in result.err and files_under(tmp_path) == {name: b"{}"}


def test_outdated_files_go_unless_someone_changed_them(tmp_path):
    folder = Folder(tmp_path)
    folder.publish({"a/old": b"1", "a/edited": b"1", "b/kept": b"1"})
    (tmp_path / "a/edited").write_text("2")
    folder.publish({"a/new": b"1"}, lambda name: name.startswith("a/"))
    assert set(files_under(tmp_path)) == {"manifest.json", "a/edited", "a/new", "b/kept"}
    assert set(folder.manifest()["checksums"]) == {"a/new", "b/kept"}


def test_a_manifest_cannot_reach_outside_its_folder(tmp_path):
    Folder(tmp_path / "out").publish({"../outside": b"1"})
    Folder(tmp_path / "out").publish({}, lambda name: True)
    assert (tmp_path / "outside").exists()


def test_a_later_format_is_refused(file, tmp_path):
    file('{"format": 2, "checksums": {}}', "manifest.json")
    with pytest.raises(ValueError, match="later fuzzyinv"):
        Folder(tmp_path).publish({})


def test_an_interruption_waits_until_all_files_are_in_place(tmp_path, monkeypatch):
    def interrupted(source, target):
        signal.raise_signal(signal.SIGTERM)
        os.rename(source, target)

    monkeypatch.setattr(os, "replace", interrupted)
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        Folder(tmp_path).publish({"a": b"1", "b": b"2"})
    signal.signal(signal.SIGTERM, previous)
    assert set(files_under(tmp_path)) == {"manifest.json", "a", "b"}
