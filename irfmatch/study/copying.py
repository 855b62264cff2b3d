"""A copy of a built-in study that stands on its own, with its model and data."""

import os
from pathlib import Path

from dsge import built_in_models
from irfcore.errors import suggestion
from irfmatch.errors import StudyError
from irfmatch.reports.staging import check_folder, write_folder
from irfmatch.study.study import BUILT_IN, built_in_studies, load_study

# The copy to adapt uses the better estimator. The built-in studies keep that of the papers.
_EFFICIENT = """\
# This estimator removes the VAR's bias and has shorter intervals. It needs a model that has all the
# series of the VAR. "direct" is the usual estimator of published papers, and works with any target.
[match]
estimator = "efficient"
"""


def copy_study(name: str, folder: Path) -> list[Path]:
    """Write the files, the study first among those returned. Nothing is overwritten."""
    if name not in built_in_studies():
        raise StudyError(
            f"There is no built-in study '{name}'. {suggestion(name, built_in_studies())}"
        )
    study = load_study(BUILT_IN / f"{name}.toml")
    text = study.path.read_text(encoding="utf-8")
    sources = [study, *map(study.with_variant, study.variants)]
    files: dict[str, bytes | str] = {"study.toml": ""}
    for model in sorted({one.settings.model.file for one in sources if one.settings.model}):
        text = text.replace(f'file = "{model}"', f'file = "{model}.mod"')
        files[f"{model}.mod"] = built_in_models()[model].read_bytes()
    for path in sorted({path for one in sources for path in one.input_files()}):
        text = text.replace(f'"{path.relative_to(BUILT_IN).as_posix()}"', f'"{path.name}"')
        files[path.name] = path.read_bytes()
    if name == "nk":
        text = text.replace("# Without this table,", f"{_EFFICIENT}\n# Without this table,")
    files["study.toml"] = text
    files["DATA.md"] = (BUILT_IN / "data" / "README.md").read_bytes()
    check_folder(folder)
    if existing := [folder / file for file in files if os.path.lexists(folder / file)]:
        raise StudyError(
            f"{existing[0]} exists already, so nothing was written. Name a new folder."
        )
    write_folder(folder, files)
    return [folder / file for file in files]
