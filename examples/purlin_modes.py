"""Draw the three ways in which the starter `purlin` buckles, as docs/purlin-modes.png."""

from importlib.resources import files

from matplotlib import pyplot

import skfem_beams as sb

model = sb.Model.from_file(str(files("skfem_beams.cli") / "starters/purlin.toml"))
figure, axes = pyplot.subplots(3, figsize=(9, 7.5), layout="constrained")
for ax, case in zip(axes, ["strut", "snow", "uplift"], strict=True):
    result = sb.buckling(model, case)
    result.modes[0].plot("solid", ax=ax, view=(-72, 12))
    print(case, result.factors[0], result.kinds[0])
figure.savefig("purlin-modes.png", dpi=100)
