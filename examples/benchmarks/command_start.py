"""The whole command on a beam, beside importing scikit-fem and SciPy's solvers."""

import subprocess
import sys
from pathlib import Path

from timing import best_of, environment


def seconds(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return best_of(
        7, lambda: subprocess.run(command, env=environment(), capture_output=True, check=True)
    )[0]


if __name__ == "__main__":
    model = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parents[1] / "floor_beam.toml"
    imports = seconds("-c", "import skfem, scipy.sparse.linalg")
    command = seconds("-m", "skfem_beams", "run", model)
    print(f"imports {imports:.2f} s, command {command:.2f} s: {command / imports:.2f} times")
