"""An output folder and a sweep of each format still open, and a later run into them loses nothing."""

import io
import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

from fuzzyinv.batch.folder import FORMAT, checksum, files_under

RELEASES = {1: "db9cd36", 2: "eb3a8a6"}


@pytest.fixture
def stored(tmp_path):
    def unpack(version):
        shutil.unpack_archive(Path(__file__).parent / RELEASES[version] / "stored.zip", tmp_path)

    return unpack


def changed(before, after):
    return {name for name in before if after.get(name) != before[name]}


def test_an_output_folder_keeps_its_papers_when_another_joins_them(cli, stored, shared_run):
    stored(1)
    before = files_under(Path("outputs"))
    result = cli("reproduce", "sarkar")
    assert result.status == 0 and "warning" not in result.err
    after = files_under(Path("outputs"))
    assert changed(before, after) == {"index.html", "ledger.csv", "manifest.json"}
    assert after["ledger.csv"].startswith(before["ledger.csv"])
    assert pd.read_csv("outputs/ledger.csv")["paper"].unique().tolist() == ["misra", "mandal", "sarkar"]

    old, new = (json.loads(files["manifest.json"]) for files in (before, after))
    assert all(old["papers"][name].items() <= new["papers"][name].items() for name in ("misra", "mandal"))
    assert (old["format"], new["format"]) == (1, FORMAT)
    assert [run["notebook"] for run in new["papers"].values()] == [
        "01_misra.ipynb",
        "04_mandal.ipynb",
        "05_sarkar.ipynb",
    ]
    assert all(new["checksums"][name] == checksum(after[name]) for name in old["checksums"])
    links = set(re.findall(r'href="(?!data:|https:)([^"#]+)', after["index.html"].decode()))
    assert {"misra/index.html", "mandal/index.html", "sarkar/index.html"} <= links <= set(after)


def test_a_paper_of_format_1_is_rerun_in_its_place(cli, stored, shared_run):
    stored(1)
    before, result = files_under(Path("outputs")), cli("reproduce", "misra")
    assert result.status == 0 and "warning" not in result.err
    after = files_under(Path("outputs"))
    assert set(before) <= set(after) and not any(
        name.startswith("mandal/") for name in changed(before, after)
    )


def test_a_users_paper_of_format_2_is_rerun_in_its_place_beside_the_others(cli, stored):
    stored(2)
    before, result = files_under(Path("outputs")), cli("reproduce", "smith.ipynb")
    assert result.status == 0 and "warning" not in result.err
    after = files_under(Path("outputs"))
    assert set(before) <= set(after)
    assert not any(name.startswith("mandal/") for name in changed(before, after))
    ledgers = [pd.read_csv(io.BytesIO(files["ledger.csv"])) for files in (before, after)]
    pd.testing.assert_frame_equal(*(ledger.drop(columns="note") for ledger in ledgers), rtol=1e-6)
    manifest = json.loads(after["manifest.json"])
    assert all(manifest["checksums"][name] == checksum(after[name]) for name in manifest["checksums"])
    links = set(re.findall(r'href="(?!data:|https:)([^"#]+)', after["index.html"].decode()))
    assert {"smith/index.html", "mandal/index.html"} <= links <= set(after)


@pytest.mark.parametrize("version", RELEASES)
def test_a_sweep_goes_on_in_the_same_folders(cli, file, stored, version):
    stored(version)
    before, old = files_under(Path("sweep")), pd.read_csv("sweep/policies.csv")
    assert old["scenario"].tolist() == ["busy", "quiet"]
    result = cli("sweep", "own.ipynb", file("scenario,demand\nbusy,800"), "--output", "sweep")
    assert result.status == 0 and "warning" not in result.err
    after = files_under(Path("sweep"))
    assert set(before) <= set(after)
    assert all(name.startswith((old["folder"][0], "manifest", "policies")) for name in changed(before, after))
    pd.testing.assert_frame_equal(pd.read_csv("sweep/policies.csv")[old.columns], old[:1])
