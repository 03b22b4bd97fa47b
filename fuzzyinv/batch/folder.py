"""An output folder. Its manifest lists the files that we wrote, and we replace no others."""

import hashlib
import json
import os
import platform
import signal
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import Any

FORMAT = 1
MANIFEST = "manifest.json"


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
    """Parameters as strict JSON takes them, which has no infinity."""
    return json.loads(json.dumps(parameters), parse_constant=lambda word: str(float(word)))


class Folder:
    """The folder at `path`, which need not exist yet."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        nearest = next(p for p in (self.path, *self.path.parents) if p.exists())
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise ValueError(f"cannot write into {path}: {nearest} is not a folder that we may write in")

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
        return manifest

    def check(self, names: Iterable[str]) -> None:
        """Refuse to go on if a file that we did not write has one of these names."""
        ours = self.manifest()["checksums"]
        for name in names:
            path = self.path / name
            blocked = any((self.path / parent).is_file() for parent in Path(name).parents)
            if blocked or path.is_dir() or (name not in ours and os.path.lexists(path)):
                raise ValueError(
                    f"{path} is in the way, and is not ours; move it, or choose another --output"
                )

    def publish(
        self, files: Mapping[str, bytes], outdated: Callable[[str], bool] = lambda name: False, **about: Any
    ) -> None:
        """Put `files` in place together, and remove our `outdated` ones if they are as we left them."""
        self.check(files)
        manifest = self.manifest() | {"versions": versions(), **about}
        old = {name: digest for name, digest in manifest.pop("checksums").items() if self._holds(name)}
        stale = [name for name in old if name not in files and outdated(name)]
        kept = {name: digest for name, digest in old.items() if name not in stale}
        manifest["checksums"] = dict(sorted((kept | {n: checksum(c) for n, c in files.items()}).items()))
        # The manifest goes first, so that even a power cut leaves no file of ours that it does not list.
        files = {MANIFEST: json.dumps(manifest, indent=1).encode() + b"\n", **files}
        self.path.mkdir(parents=True, exist_ok=True)
        with _uninterrupted(), tempfile.TemporaryDirectory(prefix=".fuzzyinv-", dir=self.path) as staging:
            for number, (name, content) in enumerate(files.items()):
                Path(staging, str(number)).write_bytes(content)
                (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            for number, name in enumerate(files):
                os.replace(Path(staging, str(number)), self.path / name)
            for name in stale:
                if checksum((self.path / name).read_bytes()) == old[name]:
                    (self.path / name).unlink()

    def _holds(self, name: str) -> bool:
        path = self.path / name
        return path.is_file() and path.resolve().is_relative_to(self.path.resolve())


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
