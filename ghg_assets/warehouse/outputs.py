"""Reports wait here, named by content, until the run that made them has succeeded."""

import hashlib
from pathlib import Path


def file_sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


class OutputShelf:
    def __init__(self, state: Path) -> None:
        self.folder = state / "outputs"

    def put(self, draft: Path) -> str:
        sha256 = file_sha256(draft)
        self.folder.mkdir(parents=True, exist_ok=True)
        draft.replace(self.folder / sha256)
        return sha256

    def holds(self, sha256: str) -> bool:
        return (self.folder / sha256).is_file()
