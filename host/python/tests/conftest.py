import sys
from pathlib import Path

import dimod
import pytest

sys.path.append(str(Path(__file__).parents[3] / "examples"))


@pytest.fixture
def rugged():
    """A model on which short reads end in different samples."""
    return dimod.generators.ran_r(5, 60, seed=3)
