"""Finished batches on disk, so that an interrupted run can resume.

A checkpoint is a folder of `batch-*.npz` files, read without pickle. Each holds a JSON `header`
(`format`, the `settings`, the `seed`, the arrays' `names`, the `failures` and, since format 2, the
`plan`), the replications' `indices` and the arrays `array_0`, `array_1`, ... Each file stands
alone, and the zip format's checksums reveal a torn one.
"""

import hashlib
import io
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from irfcore.files import write_atomically
from irfcore.seeds import describe_seed
from montecarlo.batch import Batch
from montecarlo.errors import (
    DifferentSettingsError,
    MonteCarloError,
    NoSuccessError,
    WrongTypeError,
    check,
)
from montecarlo.identity import Identity, Record

FORMAT = 2
BATCH_FILES = "batch-[0-9]*-[0-9]*.npz"


def digest(array: np.ndarray) -> str:
    """A short hash of an array's shape and values."""
    if array.dtype.hasobject:
        raise WrongTypeError("an array of Python objects has no stable hash")
    layout = f"{array.dtype.str}{array.shape}".encode()
    return hashlib.sha256(layout + array.tobytes()).hexdigest()[:16]


@contextmanager
def restarting(folder: Path) -> Iterator[None]:
    """Hide the batches in `folder` and below it from the run in this block, and then delete them.

    If the run is refused or stops before it has anything to show, they are put back.
    """
    hidden = {path: path.with_suffix(".old") for path in folder.rglob(BATCH_FILES)}
    try:
        for path, aside in hidden.items():
            path.replace(aside)
        yield
    except BaseException as error:
        fresh = [p for p in folder.rglob(BATCH_FILES) if p not in hidden or hidden[p].exists()]
        if not fresh or isinstance(error, NoSuccessError):
            for path in fresh:
                path.unlink()
            for path, aside in hidden.items():
                with suppress(FileNotFoundError):
                    aside.replace(path)
        raise
    finally:
        for aside in list(folder.rglob(BATCH_FILES.replace(".npz", ".old"))):
            aside.unlink()


def format1_settings(folder: str | os.PathLike[str]) -> dict[str, Any]:
    """The settings of the first intact batch in or below `folder`, if it has format 1."""
    for path in sorted(Path(folder).rglob(BATCH_FILES)):
        with suppress(Exception), _opened(path) as (header, _):  # It may be torn.
            return header["settings"] if header["format"] == 1 else {}
    return {}


@contextmanager
def _opened(path: Path) -> Iterator[tuple[dict[str, Any], Mapping[str, np.ndarray]]]:
    """A batch's header and its arrays."""
    with path.open("rb") as stream, np.load(stream, allow_pickle=False) as archive:
        yield json.loads(archive["header"].tobytes()), archive


class Checkpoint:
    """The batches in `folder`, all of which must come from the same settings and seed."""

    def __init__(
        self,
        folder: str | os.PathLike[str],
        settings: Mapping[str, Any] | Identity,
        seed: np.random.SeedSequence,
    ) -> None:
        self.folder, given = check.path("checkpoint", folder), Identity.of(settings)
        self.warnings: tuple[str, ...] = ()
        self._plan = Record.of(given.plan)
        parts = {"settings": given.settings, "seed": describe_seed(seed), "format1": given.format1}
        try:
            text = json.dumps(parts, default=_plain)
        except (TypeError, ValueError) as error:
            raise MonteCarloError(
                f"The settings cannot be stored with the checkpoint: {error}. Use text, numbers, "
                "lists, dicts and numeric arrays."
            ) from error
        self.identity = json.loads(text) | {"plan": self._plan.values}
        self._format1 = self.identity.pop("format1") | self.identity["settings"]
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise self._unwritable(error) from error

    def among_versions(self) -> "Checkpoint":
        """Move to the folder below this one that belongs to the run, or else to a new one."""
        root = self.folder
        for self.folder in sorted(root.glob("*/")):
            with suppress(MonteCarloError):
                if next(self.load(), None) is not None:
                    return self
        self.folder = root / hashlib.sha256(json.dumps(self.identity).encode()).hexdigest()[:12]
        return self

    def load(self) -> Iterator[Batch]:
        """Yield every intact batch. Damaged ones are skipped, and so are computed again."""
        for path in sorted(self.folder.glob(BATCH_FILES)):
            try:
                with _opened(path) as (header, archive):
                    self._require_same(header)
                    names = enumerate(header["names"])
                    arrays = {name: archive[f"array_{place}"] for place, name in names}
                    batch = Batch(archive["indices"], arrays, dict(header["failures"]))
            except (MonteCarloError, MemoryError):
                raise
            except Exception:  # Damage surfaces as any of a dozen errors from zipfile and numpy.
                continue
            yield batch

    def save(self, batch: Batch) -> None:
        """Add a finished batch."""
        header = {
            "format": FORMAT,
            **self.identity,
            "names": list(batch.arrays),
            "failures": list(batch.failures.items()),
        }
        members: dict[str, Any] = {
            "header": np.frombuffer(json.dumps(header).encode(), dtype=np.uint8),
            "indices": batch.indices,
            **{f"array_{place}": array for place, array in enumerate(batch.arrays.values())},
        }
        content = io.BytesIO()
        np.savez(content, **members)
        covered = [*batch.indices.tolist(), *batch.failures]
        name = f"batch-{min(covered):07d}-{max(covered):07d}.npz"
        try:
            write_atomically(self.folder / name, content.getvalue())
        except OSError as error:
            raise self._unwritable(error) from error

    def _unwritable(self, error: OSError) -> MonteCarloError:
        return MonteCarloError(
            f"The checkpoint cannot be written to {self.folder}: {error.strerror}. "
            "Choose a folder that you can write to and that has room."
        )

    def _require_same(self, header: dict[str, Any]) -> None:
        if header["format"] not in range(1, FORMAT + 1):
            raise MonteCarloError(
                f"The checkpoint in {self.folder} has format {header['format']}, and this version "
                f"reads formats up to {FORMAT}. Upgrade, or use another folder."
            )
        changes = list(_differences(header["seed"], self.identity["seed"], "seed"))
        if header["format"] == 1:
            changes += _differences(header["settings"], self._format1, "")
        else:
            changes += _differences(header["plan"], self._plan.known_to(header["plan"]), "")
            changes += _differences(header["settings"], self.identity["settings"], "")
        if changes:
            shown = "; ".join(changes[:4]) + ("; ..." if changes[4:] else "")
            raise DifferentSettingsError(
                f"The checkpoint in {self.folder} was made with different settings ({shown}). "
                "Restore those settings to resume, or use another folder, or delete this one."
            )
        if header["format"] == 1 and self._plan.values:
            self.warnings = (
                "The run resumed from a checkpoint of format 1, which did not record all that the "
                "results depend on, such as bounds, starting values and weights. If you have "
                "changed any since, the results are wrong: delete the checkpoint and run again.",
            )


def _plain(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        return digest(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise WrongTypeError(f"they include a {type(value).__name__}")


def _differences(old: object, new: object, place: str) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**old, **new}:
            yield from _differences(old.get(key), new.get(key), f"{place}.{key}" if place else key)
        return
    # Compared as text, so that NaN equals itself.
    before, after = (json.dumps(value, sort_keys=True, ensure_ascii=False) for value in (old, new))
    if before != after:
        short = len(before) + len(after) < 80
        yield f"{place} was {before} and is now {after}" if short else f"{place} has changed"
