"""Compare first-order impulse responses with Dynare's, for every .mod file under a folder.

    python scripts/compare_with_dynare.py FOLDER [--cache DIR] [--octave]

Needs Octave and Dynare. Dynare runs a copy of each file, up to its first computing command, and
so executes the MATLAB code in it: use this on files that you trust. Files that plainly call the
shell or the network are left out. With --octave, irfmatch runs that code too, in a copy of the
folder. The exit status is 1 if any answer differs.
"""

import hashlib
import json
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import click
import numpy as np

import dsge
from dsge.errors import ModelError

HORIZON = 20
TOLERANCE = 1e-6

# The file is cut with Dynare's macro processor and these patterns, not with the reader under test.
COMMENT = re.compile(r"""('[^'\n]*'|\$[^$\n]*\$)|/\*.*?\*/|(?://|%)[^\n]*""", re.DOTALL)
COMPUTING = re.compile(
    r"(?:^|(?<=;))[ \t]*(stoch_simul|estimation|method_of_moments|simul|perfect_foresight_\w+|osr"
    r"|ramsey_policy|discretionary_policy|extended_path|identification|dynare_sensitivity"
    r"|calib_smoother|forecast|occbin_setup|occbin_solver)\b(?!\s*=)([^;]*);",
    re.IGNORECASE | re.MULTILINE,
)
KEPT_OPTIONS = re.compile(
    r"\b(?:loglinear|partial_information|(?:qz_criterium|qz_zero_threshold|solve_algo)\s*=[^,)]+)"
)
REACHES_OUTSIDE = re.compile(
    r"^\s*(?:!|cd\b)|\b(?:system|unix|dos|popen2?|shell_cmd|urlread|urlwrite|web\w+|ftp|delete"
    r"|unlink|rmdir|movefile|copyfile|cd)\s*[('\"]",
    re.MULTILINE,
)

# Dynare accepts a steady state with residuals of 6e-6, too coarse for this comparison: refine it.
SAVE_RESPONSES = """
verbatim;
rough_ = oo_;
try
  options_.solve_tolf = 1e-12; options_.solve_tolx = 1e-14; options_.dynatol.f = 1e-12;
  [failed_, oo_] = stoch_simul(M_, options_, oo_, {});
  if failed_(1), oo_ = rough_; end%
catch
  oo_ = rough_;
end%
out_ = fopen('responses.txt', 'w');
for shock_ = 1:M_.exo_nbr
  for variable_ = 1:M_.orig_endo_nbr
    key_ = [M_.endo_names{variable_} '_' M_.exo_names{shock_}];
    if isfield(oo_, 'irfs') && isfield(oo_.irfs, key_)
      fprintf(out_, '%s %s', M_.exo_names{shock_}, M_.endo_names{variable_});
      fprintf(out_, ' %.17g', oo_.irfs.(key_));
      fprintf(out_, '\\n');
    end%
  end%
end%
fclose(out_);
exit(0);
end;
"""


def without_comments(path: Path) -> str:
    return COMMENT.sub(lambda found: found[1] or " ", path.read_text(encoding="latin-1"))


def reaches_outside(text: str, folder: Path) -> bool:
    """Whether the text, or a MATLAB file that it leads to, calls the shell or the network."""
    unread = {path.stem: path for path in folder.rglob("*.m")}
    texts = [text]
    while texts:
        text = texts.pop()
        if REACHES_OUTSIDE.search(text):
            return True
        called = unread.keys() & set(re.findall(r"\w+", text))
        texts += [without_comments(unread.pop(name)) for name in called]
    return False


def first_order_version(text: str) -> str:
    """The file up to its first computing command, then a first-order solution that is saved."""
    command = COMPUTING.search(text)
    options = [f"order=1, irf={HORIZON}, nograph, nomoments, nofunctions"]
    if command:
        options += KEPT_OPTIONS.findall(command[2])
        keep = command[1].lower() in ("osr", "ramsey_policy", "discretionary_policy")
        text = text[: command.end() if keep else command.start()]
    open_blocks = len(re.findall(r"^\s*(?:for|if|while|try|switch)\b", text, re.MULTILINE))
    open_blocks -= len(re.findall(r"\bend(?:if|for)?[ \t]*$", text, re.MULTILINE))
    in_loop = command and re.search(r"^\s*for\b(?:(?!\bend\b).)*\Z", text, re.M | re.DOTALL)
    closing = "end\n" * open_blocks if in_loop else ""
    return f"{text}\nstoch_simul({', '.join(options)});\n{SAVE_RESPONSES}{closing}"


def run_dynare(path: Path, timeout: float) -> dict[str, Any]:
    """Dynare's responses by "shock variable", or its reason for giving none."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(path.parent, Path(scratch) / "model"))

        def run(*command: str) -> str:
            done = subprocess.run(
                command, cwd=folder, input=b"", capture_output=True, timeout=timeout, check=False
            )
            output = (done.stdout + done.stderr).decode(errors="replace")
            return next(iter(re.findall(r"(?im)^.*error\b.*", output)), "no result")[:200]

        expand = ("onlymacro", "savemacro=expanded.txt", f"-I{path.parent}")
        failure = run("dynare-preprocessor", path.name, *expand)
        if not (folder / "expanded.txt").exists():
            return {"failure": failure}
        text = first_order_version(without_comments(folder / "expanded.txt"))
        if reaches_outside(f"{text}\n{path.stem}_steadystate", folder):
            return {"failure": "not run: it calls the shell, the network or the file system"}
        name = path.stem if path.stem.isidentifier() else "renamed"
        (folder / f"{name}.mod").write_text(text, encoding="latin-1")
        (folder / f"{name}.m").unlink(missing_ok=True)  # old versions' output hides the new
        # nostrict allows unused shocks, as early versions of Dynare 4 did.
        failure = run(
            "octave-cli", "--quiet", "--eval", f"dynare {name}.mod nolog nograph nostrict"
        )
        if not (folder / "responses.txt").exists():
            return {"failure": failure}
        lines = (folder / "responses.txt").read_text(encoding="utf-8").splitlines()
    rows = [line.split() for line in lines]
    responses = {" ".join(row[:2]): [float(value) for value in row[2:]] for row in rows}
    return {"responses": responses} if responses else {"failure": "no shock has a variance"}


def dynare_answer(path: Path, cache: Path | None, timeout: float) -> dict[str, Any]:
    digest = hashlib.sha256(bytes(path) + path.read_bytes()).hexdigest()[:12]
    saved = cache / f"{path.stem}-{digest}.json" if cache else None
    if saved and saved.exists():
        return json.loads(saved.read_text(encoding="utf-8"))
    try:
        answer = run_dynare(path, timeout)
    except subprocess.TimeoutExpired:
        answer = {"failure": f"no answer in {timeout:g} s"}
    if saved:
        saved.parent.mkdir(parents=True, exist_ok=True)
        saved.write_text(json.dumps(answer), encoding="utf-8")
    return answer


def compare(path: Path, expected: dict[str, list[float]], octave: bool) -> tuple[str, str]:
    """The verdict and its detail. Gaps are relative to the peak response to the same shock."""
    try:
        ours = dsge.load_model(path, octave=octave).responses(HORIZON)
    except ModelError as error:
        is_policy = "optimal policy" in str(error) or "optimizes the policy" in str(error)
        message = " ".join(str(error).replace(f"{path.parent}/", "").split())
        return "optimal policy" if is_policy else "refused", message
    gaps: dict[str, float] = {}
    peaks: dict[str, float] = {}
    for key, values in expected.items():
        shock, variable = key.split()
        found = ours[shock, variable].to_numpy() if (shock, variable) in ours else np.inf
        gaps[key] = float(np.nan_to_num(np.abs(found - np.array(values)).max(), nan=np.inf))
        peaks[shock] = max(peaks.get(shock, 1e-12), np.abs(values).max())
    gap, worst = max((gap / peaks[key.split()[0]], key) for key, gap in gaps.items())
    return "agrees" if gap <= TOLERANCE else "DIFFERS", f"{gap:.1e} ({worst})"


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--cache", type=click.Path(path_type=Path), help="Keep Dynare's answers here.")
@click.option("--timeout", default=300.0, help="Seconds that Dynare may take for one file.")
@click.option("--octave", is_flag=True, help="Let irfmatch run the files' MATLAB code.")
def main(folder: Path, cache: Path | None, timeout: float, octave: bool) -> None:
    verdicts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        ours = Path(shutil.copytree(folder, Path(scratch) / "files")) if octave else folder
        for path in sorted(folder.rglob("*.mod")):
            answer, name = dynare_answer(path.resolve(), cache, timeout), path.relative_to(folder)
            if "responses" in answer:
                verdict, detail = compare(ours / name, answer["responses"], octave)
            else:
                verdict, detail = "not solved by Dynare", answer["failure"]
            verdicts[verdict] += 1
            click.echo(f"{name}\t{verdict}\t{detail}")
    click.echo(", ".join(f"{verdict}: {count}" for verdict, count in verdicts.most_common()))
    raise SystemExit(1 if verdicts["DIFFERS"] else 0)


if __name__ == "__main__":
    main()
