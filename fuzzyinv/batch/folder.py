"""An output folder. Its manifest lists the files that we wrote, and we replace no others."""

import hashlib
import json
import os
import platform
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import metadata
from pathlib import Path
from secrets import token_hex
from typing import Any

from filelock import FileLock

FORMAT = 2
MANIFEST, LOCK = "manifest.json", ".fuzzyinv.lock"
STAGING = ".fuzzyinv-"
"""Begins the name of the folder that holds the new files, and copies of the old, while they change places."""


def checksum(content: bytes) -> str:
    """SHA-256, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def versions() -> dict[str, str]:
    """The versions of Python and of the packages that bear on the results."""
    found = {"python": platform.python_version()}
    for name in ("fuzzyinv", "numpy", "scipy", "pandas", "matplotlib", "papermill"):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def files_under(root: Path) -> dict[str, bytes]:
    """Every file's content, by its path from `root`."""
    return {p.relative_to(root).as_posix(): p.read_bytes() for p in sorted(root.rglob("*")) if p.is_file()}


def for_json(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Parameters as strict JSON takes them. What it would change, such as infinity or a tuple, is text."""
    found = {}
    for name, value in parameters.items():
        found[name] = repr(value)
        with suppress(TypeError, ValueError):
            if json.loads(json.dumps(value, allow_nan=False)) == value:
                found[name] = value
    return found


class Folder:
    """The folder at `path`, which need not exist yet."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        nearest = next((p for p in (self.path, *self.path.parents) if p.exists()), None)
        if nearest is None:
            raise ValueError(f"cannot write into {path}: there is no such drive")
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise ValueError(f"cannot write into {path}: {nearest} is not a folder that we may write in")
        self._lock = FileLock(self.path / LOCK)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Wait for any other run that is publishing here, and keep others out until the block ends."""
        self.path.mkdir(parents=True, exist_ok=True)
        with self._lock:
            try:
                for staging in self.path.glob(f"{STAGING}*/"):
                    self._finish(staging)
                yield
            finally:
                if self._lock.lock_counter == 1:
                    with suppress(OSError):  # Windows refuses, and there filelock removes the file itself
                        (self.path / LOCK).unlink()

    def manifest(self) -> dict[str, Any]:
        """What the folder says of itself."""
        file = self.path / MANIFEST
        if not file.exists():
            return {"format": FORMAT, "checksums": {}}
        try:
            manifest = json.loads(file.read_bytes())
            newer, _ = manifest["format"] > FORMAT, manifest["checksums"].keys()
        except (ValueError, KeyError, TypeError, AttributeError):
            raise ValueError(f"{file} is damaged, or not ours; move it, or choose another --output") from None
        if newer:
            raise ValueError(f"{file} is from a later fuzzyinv; upgrade, or choose another --output")
        return manifest | {"format": FORMAT}

    def unchanged(self, name: str) -> bytes | None:
        """The content of one of our files, unless it is gone or someone has edited it."""
        content = (self.path / name).read_bytes() if self._holds(name) else None
        ours = content is not None and checksum(content) == self.manifest()["checksums"].get(name)
        return content if ours else None

    def check(self, names: Iterable[str]) -> None:
        """Refuse to go on if a file that we did not write has one of these names."""
        # Look before reading the manifest, since another run lists its files before it adds them.
        present = {name: os.path.lexists(self.path / name) for name in names}
        ours = self.manifest()["checksums"]
        for name, exists in present.items():
            path = self.path / name
            blocked = any((self.path / parent).is_file() for parent in Path(name).parents)
            if blocked or path.is_dir() or (exists and name not in ours):
                raise ValueError(
                    f"{path} is in the way, and is not ours; move it, or choose another --output"
                )

    def publish(self, files: Mapping[str, bytes], renewed: Iterable[str] = (), **about: Any) -> list[str]:
        """Put `files` in place together, and remove our other files whose paths start as one of `renewed`.

        If any file cannot be replaced, none is. A file that someone has edited is kept under another name.
        Returns a note on each such file.
        """
        if MANIFEST in files:
            raise ValueError(f"the notebook wrote a {MANIFEST} into output_dir; that name is ours")
        with self.locked():
            self.check(files)
            manifest = self.manifest() | {"versions": versions(), **about}
            old, new = manifest.pop("checksums"), {name: checksum(content) for name, content in files.items()}
            held = {name: digest for name, digest in old.items() if self._holds(name)}
            stale = [name for name in held if name not in new and name.startswith(tuple(renewed))]
            kept = {name: digest for name, digest in held.items() if name not in stale}
            manifest["checksums"] = dict(sorted((kept | new).items()))
            edited = [name for name in [*new, *stale] if self._differs(name, old.get(name), new.get(name))]
            # The manifest goes first, so that even a power cut leaves no file of ours that it does not list.
            files = {MANIFEST: json.dumps(manifest, indent=1).encode() + b"\n", **files}
            with _uninterrupted():
                return self._change(files, stale, edited)

    def _change(self, files: Mapping[str, bytes], stale: list[str], edited: list[str]) -> list[str]:
        """Make every change or, if one fails, undo the others. Windows will not replace an open file."""
        # A TemporaryDirectory would pass its owner-only access on to the files.
        staging = self.path / f"{STAGING}{token_hex(4)}"
        notes = []
        try:
            with ExitStack() as undo:
                for name, content in files.items():
                    _with_folder(staging / "new" / name).write_bytes(content)
                for name in edited:
                    copy = self._free_name(name)
                    undo.callback(copy.unlink, missing_ok=True)
                    shutil.copy2(self.path / name, copy, follow_symlinks=False)
                    notes.append(f"{self.path / name} had been edited; that version is kept as {copy.name}")
                for name in [*files, *stale]:
                    path, old = self.path / name, staging / "old" / name
                    if os.path.lexists(path):
                        shutil.copy2(path, _with_folder(old), follow_symlinks=False)
                    self._put(staging / "new" / name, name)
                    undo.callback(self._put, old, name)
                undo.pop_all()
        except OSError as error:
            raise OSError(
                f"cannot write {self.path / name} ({error.strerror}), so no file was changed. "
                f"If it is open in Excel or another program, close {Path(name).name} and run again"
            ) from None
        finally:
            shutil.rmtree(staging, ignore_errors=True)
        return notes

    def _finish(self, staging: Path) -> None:
        """Complete the change of a killed run, if it had replaced the manifest. Edited files stay."""
        new = self.manifest()["checksums"]
        try:
            old = json.loads((staging / "old" / MANIFEST).read_bytes())["checksums"]
        except (OSError, ValueError):  # the folder was new, or nothing had changed yet
            old = {}
        for name, content in files_under(staging / "new").items():
            if new.get(name) == checksum(content) and not self._differs(name, old.get(name)):
                self._put(staging / "new" / name, name)
        for name in old.keys() - new.keys():
            if self._holds(name) and not self._differs(name, old[name]):
                self._put(staging / "gone", name)
        shutil.rmtree(staging, ignore_errors=True)

    def _holds(self, name: str) -> bool:
        """Whether `name` is a file here. It may be reached through a link, but not by climbing out."""
        return not Path(name).anchor and ".." not in Path(name).parts and (self.path / name).is_file()

    def _differs(self, name: str, *digests: str | None) -> bool:
        return self._holds(name) and checksum((self.path / name).read_bytes()) not in digests

    def _free_name(self, name: str) -> Path:
        """Where to keep an edited file. No manifest lists that name."""
        path = self.path / name
        free, number = path.with_stem(f"{path.stem}.edited"), 1
        while os.path.lexists(free):
            number += 1
            free = path.with_stem(f"{path.stem}.edited-{number}")
        return free

    def _put(self, source: Path, name: str) -> None:
        """Move `source` to `name`. With no file there, remove `name` and the folders that this empties."""
        path = self.path / name
        if os.path.lexists(source):
            os.replace(source, _with_folder(path))
        elif path.resolve().is_relative_to(self.path.resolve()):
            path.unlink(missing_ok=True)
            with suppress(OSError):
                for parent in Path(name).parents[:-1]:
                    (self.path / parent).rmdir()


def _with_folder(path: Path) -> Path:
    """`path`, once its folder exists."""
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and termination until the block ends."""
    held: list[int] = []
    kinds = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {kind: signal.signal(kind, lambda number, frame: held.append(number)) for kind in kinds}
    try:
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)
        for number in held[:1]:
            signal.raise_signal(number)
