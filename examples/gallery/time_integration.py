"""Newmark's rule on a model's matrices: a force crosses a simple span (Timoshenko, Frýba)."""

import matplotlib.pyplot as plt
import numpy as np
from scipy.sparse.linalg import factorized

import skfem_beams as sb

L, EI, m, P, speed = 20.0, 2e10, 5e3, 1e5, 120.0
material = sb.Material(E=1e10, nu=0.3, rho=m)
deck = sb.Section.from_constants(material, A=1, Iy=EI / 1e10, Iz=20, J=1)
model = sb.Model(
    options={"theory": "euler"},
    nodes={"A": [0, 0, 0], "B": [L, 0, 0]},
    members=[{"name": "span", "nodes": ["A", "B"], "section": deck}],
    supports=[{"node": "A", "hold": ["fork", "ux"]}, {"node": "B", "hold": "fork"}],
)
system = model.assemble(divisions=10)


def load_at(x):
    return system.assemble(sb.forms.point_load(x, force=(0, 0, -P)))


times, dt = np.linspace(0, L / speed, 301, retstep=True)
advance = factorized((system.K + 4 / dt**2 * system.M).tocsc())
u, v, a = np.zeros((3, system.N))
midspan, history = load_at(L / 2) / P, [0.0]
for time in times[1:]:
    step = advance(load_at(speed * time) + system.M @ (4 / dt**2 * u + 4 / dt * v + a)) - u
    u, v, a = u + step, 2 / dt * step - v, 4 / dt**2 * step - 4 / dt * v - a
    history.append(midspan @ u)

n = np.arange(1, 40)[:, None]
natural, forcing = (n * np.pi / L) ** 2 * np.sqrt(EI / m), n * np.pi * speed / L
swing = np.sin(forcing * times) - forcing / natural * np.sin(natural * times)
series = 2 * P / (m * L) * np.sum(np.sin(n * np.pi / 2) * swing / (natural**2 - forcing**2), axis=0)
print(f"largest deflection {max(history) * 1e3:.4f} mm; series {series.max() * 1e3:.4f} mm")
np.testing.assert_allclose(history, series, atol=2e-3 * series.max())

_, ax = plt.subplots(figsize=(7, 3), layout="constrained")
ax.plot(times, series * 1e3, label="series")
ax.plot(times[::10], np.array(history[::10]) * 1e3, "o", label="Newmark")
ax.set(xlabel="time (s)", ylabel="midspan deflection (mm)")
ax.legend()
ax.figure.savefig("time_integration.png")
