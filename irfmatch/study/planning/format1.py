"""What checkpoints of format 1 recorded of a study. This is history, and must not change."""

import hashlib
from typing import Any

from irfmatch.study.document import Document

_UNRECORDED: Any = {
    **dict.fromkeys(["title", "data", "figures", "published", "variants", "likelihood"], True),
    "montecarlo": {"replications", "periods", "lags"},
}


def estimator_settings(study: Document) -> dict[str, Any]:
    return {
        **study.settings.model_dump(exclude=_UNRECORDED, exclude_defaults=True),
        "model text": hashlib.sha256(study.model().source.text.encode()).hexdigest(),
        "input files": sorted(study.input_hashes().values()),
    }
