"""Users' files in, spreadsheet-safe files out. Lazy, so that flags can be listed without pandas."""

from lazy_loader import attach_stub

__getattr__, __dir__, __all__ = attach_stub(__name__, __file__)
