"""Read users' files, and write CSV. The imports are lazy, so that --help does not load pandas."""

from lazy_loader import attach_stub

__getattr__, __dir__, __all__ = attach_stub(__name__, __file__)
