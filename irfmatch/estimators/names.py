"""The long names and TeX names that a model's file gives to what is estimated."""

from collections.abc import Iterable


def declared_names(model: object, names: Iterable[str]) -> tuple[dict[str, str], dict[str, str]]:
    """The long names and the TeX names. Those of stderr(e) and corr(a,b) come from the shocks'."""
    source = getattr(model, "source", None)
    words, symbols = getattr(source, "long_names", {}), getattr(source, "tex_names", {})
    long, tex = {}, {}
    for name in names:
        kind, _, inside = name.removesuffix(")").partition("(")
        parts, long_form, tex_form = [name], "{}", "{}"
        if inside and kind == "stderr":
            parts, long_form, tex_form = [inside], "standard deviation of {}", r"\sigma_{{{}}}"
        elif inside.count(",") == 1 and kind == "corr":
            parts = inside.split(",")
            long_form, tex_form = "correlation of {} and {}", r"\mathrm{{corr}}({},{})"
        if all(part in words for part in parts):
            long[name] = long_form.format(*map(words.get, parts))
        if all(part in symbols for part in parts):
            tex[name] = tex_form.format(*map(symbols.get, parts))
    return long, tex
