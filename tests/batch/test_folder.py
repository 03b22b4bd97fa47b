import json
import os
import shutil
import signal
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from fuzzyinv.batch.folder import Folder, checksum, files_under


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


def test_a_manifest_cannot_reach_outside_its_folder(file, tmp_path):
    (tmp_path / "out").mkdir()
    file(b"1", "outside")
    file(json.dumps({"format": 2, "checksums": {"../outside": checksum(b"1")}}), "out/manifest.json")
    Folder(tmp_path / "out").publish({}, [""])
    assert (tmp_path / "outside").exists()


@pytest.mark.parametrize("held", ["manifest.json", "a/edited.csv", "ledger.csv", "a/old/gone.csv"])
def test_a_file_that_is_open_in_excel_leaves_the_folder_as_it_was(held, tmp_path, monkeypatch):
    def state():
        return {p: p.is_file() and (p.read_bytes(), p.stat().st_mtime_ns) for p in tmp_path.rglob("*")}

    def as_on_windows(call):
        def refusing(*paths, **options):
            if tmp_path / held in map(Path, paths):
                raise PermissionError(13, "Access is denied")
            return call(*paths, **options)

        return refusing

    folder, names = Folder(tmp_path), ["a/table.csv", "a/edited.csv", "ledger.csv"]
    folder.publish(dict.fromkeys([*names, "a/older/first.csv", "a/old/gone.csv"], b"old"))
    (tmp_path / "a/edited.csv").write_bytes(b"mine")
    before, new = state(), dict.fromkeys(["b/fresh/table.csv", *names], b"new")
    with monkeypatch.context() as patch:
        for call in ("replace", "rename", "unlink"):
            patch.setattr(os, call, as_on_windows(getattr(os, call)))
        with pytest.raises(OSError, match=f"close {Path(held).name} and run again"):
            folder.publish(new, ["a/"])
    assert state() == before
    (note,) = folder.publish(new, ["a/"])  # once it is closed, only the reader's own edit is called one
    assert "edited.edited.csv" in note and new.items() <= files_under(tmp_path).items()


@pytest.mark.skipif(os.name != "posix", reason="it reads the access from the mode")
def test_files_are_staged_with_the_folders_own_access(tmp_path, monkeypatch):
    """On Windows a file keeps the access of the folder in which it was made."""
    modes, replace = set(), os.replace

    def watching(source, target):
        modes.update(
            stat.S_IMODE(p.stat().st_mode) for p in source.parents if p.is_relative_to(tmp_path / "out")
        )
        replace(source, target)

    monkeypatch.setattr(os, "replace", watching)
    Folder(tmp_path / "out").publish({"a/table.csv": b"1"})
    assert modes == {stat.S_IMODE((tmp_path / "out").stat().st_mode)}


def test_a_drive_that_does_not_exist_is_named(monkeypatch):
    monkeypatch.setattr(Path, "exists", lambda path: False)
    with pytest.raises(ValueError, match="no such drive"):
        Folder("Q:/results")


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


@pytest.mark.parametrize("moves", range(4))
def test_a_killed_run_leaves_no_hidden_folder_and_no_false_edit(moves, tmp_path, monkeypatch):
    out, killed, replace = tmp_path / "out", tmp_path / "killed", os.replace
    Folder(out).publish(dict.fromkeys(["a/1", "a/2", "a/3", "a/stale"], b"old"))
    made = []

    def watching(source, target):
        if len(made) == moves:
            shutil.copytree(out, killed)  # all that a kill at this moment would leave
        made.append(replace(source, target))

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", watching)
        Folder(out).publish(dict.fromkeys(["a/1", "a/2", "a/3"], b"new"), ["a/"])
    (killed / "a/3").write_bytes(b"mine")
    (note,) = Folder(killed).publish(dict.fromkeys(["a/1", "a/2", "a/3"], b"newer"), ["a/"])
    assert note.endswith("3.edited") and (killed / "a/3.edited").read_bytes() == b"mine"
    assert set(files_under(killed)) == {"manifest.json", "a/1", "a/2", "a/3", "a/3.edited"}
    assert {path.name for path in killed.iterdir()} == {"manifest.json", "a"}
