"""What a result says, in words: the opening of its report."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from irfmatch.estimators.comparison import Comparison, left_out

_HEADLINES = 3


def of_estimates(
    estimates: pd.DataFrame,
    estimated: Sequence[str],
    long_names: Mapping[str, str],
    interval: str,
) -> str:
    """The first derived quantities, which are what a study is after, then the first parameters."""
    derived = estimates.drop(index=list(estimated))
    headline = pd.concat([derived, estimates.loc[list(estimated)]]).iloc[:_HEADLINES]
    sentences = []
    for name, row in headline.iterrows():
        subject = name
        if words := long_names.get(name, "").strip(" ."):
            subject = f"{words[0].upper()}{words[1:]} ({name})"
        text = f"{subject} is estimated at {row['estimate']:.3g}"
        if row.get("note") == "not identified":
            text = f"{subject} is not identified"
        elif pd.isna(row["estimate"]):
            text = f"{subject} does not exist at the estimate"
        elif pd.notna(row["lower"]) and pd.notna(row["upper"]):
            text += f", with a {interval} from {row['lower']:.3g} to {row['upper']:.3g}"
        sentences.append(text + ".")
    return " ".join(sentences)


def of_published(estimates: pd.DataFrame) -> Iterator[str]:
    both = estimates.reindex(columns=["published", "lower", "upper"]).dropna()
    if len(both):
        inside = both["published"].between(both["lower"], both["upper"]).sum()
        yield f"The intervals hold {inside} of the {len(both)} published estimates."


def of_responses(comparison: Comparison) -> Iterator[str]:
    """How often the model is inside the target's band, where it was matched and where not."""
    table, unmatched = _inside(comparison), left_out(comparison)
    if len(matched := table[~unmatched[table.index]]):
        yield (
            f"The model lies inside the target's {100 * comparison.level:g}% band at "
            f"{matched['inside'].mean():.0%} of the "
            f"{'matched points' if 'matched' in comparison.extra_columns else 'points shown'}."
        )
    if len(rest := table[unmatched[table.index]]):
        text = (
            f"Of the {len(rest)} points that were not matched, it is inside the band at "
            f"{rest['inside'].mean():.0%}"
        )
        shares = rest.groupby(["shock", "variable"], sort=False)["inside"].mean()
        if shares.min() < 0.5:
            shock, variable = (comparison.labels.get(name, name) for name in shares.idxmin())
            text += f", and misses most often in the response of {variable} to the {shock} shock"
        yield text + "."
    elif unmatched.any():
        yield f"The figures also show {unmatched.sum()} points that were not matched."


def _inside(comparison: Comparison) -> pd.DataFrame:
    table = comparison.table[comparison.table["upper"] > comparison.table["lower"]]
    return table.assign(inside=table["model"].between(table["lower"], table["upper"]))
