"""The whole command on a beam, beside importing scikit-fem and SciPy's solvers."""

import subprocess
import sys
import tempfile
from pathlib import Path

from timing import best_of, environment


def seconds(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return best_of(
        7, lambda: subprocess.run(command, env=environment(), capture_output=True, check=True)
    )[0]


if __name__ == "__main__":
    model = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parents[1] / "floor_beam.toml"
    text = Path(model).read_text("utf-8")
    for analysis in ("modal", "buckling"):
        text = text.replace(f'type = "{analysis}"', f'type = "{analysis}"\ncheck_local = false')
    with tempfile.TemporaryDirectory() as folder:
        (unchecked := Path(folder, "model.toml")).write_text(text, "utf-8")
        command, without = (seconds("-m", "skfem_beams", "run", own) for own in (model, unchecked))
    imports = seconds("-c", "import skfem, scipy.sparse.linalg")
    print(
        f"command {command:.2f} s: {command / imports:.2f} times the imports, and "
        f"{command / without:.2f} times the command without the check of the walls"
    )
