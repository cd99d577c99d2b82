import os

# Several test processes run at once, and small matrices gain nothing from threads.
for library in ("OMP", "OPENBLAS"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")

os.environ["SKFEM_BEAMS_CACHE"] = ""

import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402
from matplotlib import pyplot  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=15)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_figure_stays_open():
    """Past twenty, pyplot warns, and that would fail whichever test draws next."""
    yield
    pyplot.close("all")
