import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from fuzzyinv.batch.folder import Folder, files_under


@pytest.mark.parametrize("name", ["index.html", "manifest.json"])
def test_a_foreign_file_in_the_way_stops_the_run(name, cli, file, tmp_path):
    file("{}", name)
    result = cli("reproduce", "misra", "--output", ".")
    assert result.status == 2 and name in result.err and files_under(tmp_path) == {name: b"{}"}


def test_outdated_files_go_unless_someone_changed_them(tmp_path):
    folder = Folder(tmp_path)
    folder.publish({"a/old": b"1", "a/mine": b"1", "b/kept": b"1"})
    (tmp_path / "a/mine").write_bytes(b"2")
    folder.publish({"a/new": b"1"}, ["a/"])
    assert set(files_under(tmp_path)) == {"manifest.json", "a/mine.edited", "a/new", "b/kept"}
    assert set(folder.manifest()["checksums"]) == {"a/new", "b/kept"}


def test_each_edit_is_kept_beside_the_new_file(tmp_path):
    folder, table = Folder(tmp_path), tmp_path / "table.csv"
    assert folder.publish({"table.csv": b"1"}) == [] == folder.publish({"table.csv": b"2"})
    for edit, name in [(b"first", "table.edited.csv"), (b"second", "table.edited-2.csv")]:
        table.write_bytes(edit)
        folder.publish({"other": b""})  # which must not adopt the edit
        (note,) = folder.publish({"table.csv": b"3"}, [""])
        assert note.endswith(name) and (tmp_path / name).read_bytes() == edit and table.read_bytes() == b"3"
    assert (tmp_path / "table.edited.csv").read_bytes() == b"first"


def test_an_edit_behind_a_linked_folder_is_kept(tmp_path):
    Folder(tmp_path / "out").publish({"a/table": b"1"})
    (tmp_path / "out/a").rename(tmp_path / "elsewhere")
    try:
        (tmp_path / "out/a").symlink_to(tmp_path / "elsewhere", target_is_directory=True)
    except OSError:
        pytest.skip("this needs symbolic links")
    (tmp_path / "elsewhere/table").write_bytes(b"mine")
    Folder(tmp_path / "out").publish({"a/table": b"2"})
    assert files_under(tmp_path / "elsewhere") == {"table": b"2", "table.edited": b"mine"}


def test_runs_that_publish_at_once_lose_nothing(tmp_path):
    def publish(number):
        Folder(tmp_path).publish({f"file{number}": b""})

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(publish, range(24)))
    assert len(Folder(tmp_path).manifest()["checksums"]) == 24 and len(files_under(tmp_path)) == 25


def test_a_manifest_cannot_reach_outside_its_folder(tmp_path):
    Folder(tmp_path / "out").publish({"../outside": b"1"})
    Folder(tmp_path / "out").publish({}, [""])
    assert (tmp_path / "outside").exists()


def test_a_later_format_is_refused(file, tmp_path):
    file('{"format": 99, "checksums": {}}', "manifest.json")
    with pytest.raises(ValueError, match="later fuzzyinv"):
        Folder(tmp_path).publish({})


@pytest.mark.parametrize("kind", [signal.SIGINT, signal.SIGTERM])  # Python can raise both on Windows too
def test_an_interruption_waits_until_all_files_are_in_place(kind, tmp_path, monkeypatch):
    def interrupted(source, target):
        signal.raise_signal(kind)
        os.rename(source, target)

    monkeypatch.setattr(os, "replace", interrupted)
    previous = signal.signal(kind, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        Folder(tmp_path).publish({"a": b"1", "b": b"2"})
    signal.signal(kind, previous)
    assert set(files_under(tmp_path)) == {"manifest.json", "a", "b"}
