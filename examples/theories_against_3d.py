"""Vlasov's theory, diagonal shear and coupled shear against 3D elasticity, as a beam gets shorter.

The mode is the flexural-torsional one of a channel, in one half-wave.
"""

import numpy as np

import skfem_beams as sb

steel = sb.Material(E=210e9, nu=0.3, rho=7850)
channel = sb.shapes.channel(h=0.2, b=0.15, tw=0.03, tf=0.03, r=0.01, material=steel)
lengths = 0.2 * np.array([40, 20, 10, 5, 3])
theories = ("vlasov", "shear-diagonal", "shear")
solid = sb.signature(channel, half_wavelengths=lengths, modes=3)

print("L/h    3D, Hz  distortion", *(f"{theory:>15}" for theory in theories))
for length, modes in zip(lengths, solid.vibrating, strict=True):
    # The channel is symmetric about y, so the lowest mode that moves it along z is the one.
    sideways, vertical = np.abs(modes.shapes[:, 1:]).sum(axis=0)
    mode = np.argmax(vertical > 0.5 * sideways)
    exact = np.sqrt(modes.values[mode]) / (2 * np.pi)
    errors = []
    for theory in theories:
        found = sb.fork_frequencies(channel, length, 3, half_waves=[1], theory=theory) / exact - 1
        errors.append(found[np.abs(found).argmin()])
    print(
        f"{length / 0.2:3.0f} {exact:9.1f} {modes.distortion[mode]:11.1e}",
        *(f"{e:+15.2%}" for e in errors),
    )
