"""A real Octave for the MATLAB code of a model. It is started only if the user asks for it."""

from dsge.octave.process import OctaveError
from dsge.octave.session import HOW_TO_ALLOW, Octave

__all__ = ["HOW_TO_ALLOW", "Octave", "OctaveError"]
