"""Someone else's estimates, to show beside ours."""

import pandas as pd

from irfcore.errors import suggestion
from irfmatch.errors import StudyError
from irfmatch.study.document import Document

_OPTIONAL = ["std_error", "lower", "median", "upper"]


def published_estimates(study: Document) -> pd.DataFrame | None:
    """The figures that [published] names, to show beside ours: a row for each parameter."""
    spec = study.settings.published
    if spec is None:
        return None
    path = study.locate(spec.file)
    layout = "It must be a plain CSV with the columns parameter, estimate and perhaps std_error."
    try:
        table = pd.read_csv(path, dtype={"variant": str}, encoding="utf-8-sig")
        variants = table["variant"] if spec.variant else None
        table = table.set_index("parameter")
        figures = table[["estimate", *table.columns.intersection(_OPTIONAL)]].astype(float)
    except OSError as error:
        raise StudyError(f"{study.source}: cannot read {path}: {error.strerror}.") from None
    except (KeyError, ValueError) as error:
        raise StudyError(f"Cannot read the published estimates {path}: {error}. {layout}") from None
    if variants is not None:
        figures = figures[variants.eq(spec.variant).to_numpy()]
        if figures.empty:
            hint = suggestion(str(spec.variant), variants.unique())
            raise StudyError(f"{path} has no variant '{spec.variant}'. {hint}")
    if figures.index.has_duplicates:
        name = figures.index[figures.index.duplicated()][0]
        raise StudyError(f"{path} lists '{name}' twice. Choose a `variant` under [published].")
    return figures.add_prefix("published_").rename(columns={"published_estimate": "published"})
