"""A user's TeX name as mathematics that compiles, and that can do nothing but show symbols.

The name is parsed and written afresh. Only the commands listed here are known, so none that reads,
writes or defines anything gets through, and neither does anything that would end the cell.
"""

import re

_LONGEST = 200
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S", re.DOTALL)
_CHARACTER = re.compile(r"[A-Za-z0-9+\-*/=<>()\[\]|,.:;!?]")
_SYMBOLS = r"""alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda
    mu nu xi pi varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta
    Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ell partial nabla infty star ast prime dagger
    circ bullet cdot times pm sim approx to ldots dots log ln exp max min sum prod top perp
    aleph hbar imath jmath , ; ! % _ # & { } |"""
_ACCENTS = "bar hat tilde dot ddot check breve vec acute grave widehat widetilde overline underline"
# Those from packages, and those that leave mathematics, get the nearest in plain LaTeX.
_FONTS = {
    **{name: name for name in ("mathrm", "mathit", "mathbf", "mathsf", "mathcal", "sqrt")},
    **dict.fromkeys(["text", "textrm", "textnormal", "mbox", "operatorname"], "mathrm"),
    **dict.fromkeys(["textbf", "boldsymbol", "bm", "mathbb"], "mathbf"),
    **{"textit": "mathit", "mathscr": "mathcal", "mathfrak": "mathcal"},
    **{name: name for name in _ACCENTS.split()},
}
_PLAIN = {f"\\{name}": f"\\{name} " for name in _SYMBOLS.split()}
_PLAIN |= {"\\ ": "\\ ", "\\varkappa": "\\kappa ", "\\left": "", "\\right": ""}


def safe_mathematics(tex: str) -> str | None:
    """The name without its dollar signs, or None if it is not mathematics of the simple kind."""
    tokens = _TOKEN.findall(tex)[::-1]
    try:
        text = _sequence(tokens) if len(tex) <= _LONGEST else ""
    except (ValueError, IndexError):
        return None
    return re.sub(r"(?<=[^\\]) (?![A-Za-z])", "", text) if text and not tokens else None


def _sequence(tokens: list[str]) -> str:
    text, scripts = "", set[str]()
    while tokens and tokens[-1] != "}":
        if tokens[-1] in ("_", "^", "'"):
            mark = tokens.pop()
            mark, script = ("^", r"\prime ") if mark == "'" else (mark, _argument(tokens))
            if mark in scripts:  # TeX refuses a second script on one symbol.
                text, scripts = text + "{}", set()
            text += f"{mark}{{{script}}}"
            scripts.add(mark)
        else:
            text, scripts = text + _symbol(tokens), set()
    return text


def _argument(tokens: list[str]) -> str:
    if tokens[-1] != "{":
        return _symbol(tokens)
    tokens.pop()
    text = _sequence(tokens)
    tokens.pop()
    return text


def _symbol(tokens: list[str]) -> str:
    if tokens[-1] == "{":
        # TeX lifts a lone accent out of its braces, scripts and all; the empty pair prevents that.
        inside = _argument(tokens)
        return f"{{{inside}{{}}}}" if "_" in inside or "^" in inside else f"{{{inside}}}"
    token = tokens.pop()
    if token == r"\frac":
        return rf"\frac{{{_argument(tokens)}}}{{{_argument(tokens)}}}"
    if token.startswith("\\") and token[1:] in _FONTS:
        return rf"\{_FONTS[token[1:]]}{{{_argument(tokens)}}}"
    if token in _PLAIN:
        return _PLAIN[token] or "{}"
    if _CHARACTER.fullmatch(token):
        return token
    raise ValueError(token)
