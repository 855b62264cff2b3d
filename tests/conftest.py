import gc
import os
import signal

from hypothesis import settings

os.environ.setdefault("MPLBACKEND", "Agg")
# As in the command line. At the default, scanning for garbage takes a tenth of the tests' time.
gc.set_threshold(100_000)
# A shell's background job ignores Ctrl-C, and so would the processes that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def pytest_collection_finish():
    """The libraries and the collected tests live to the end, so they need no scanning."""
    gc.freeze()
