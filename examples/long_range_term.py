"""Adds a long-range repulsion between like colours, and draws what it does.

The colour is the source of a potential ψ, with −∇²ψ = q, and the new term of the energy is
−γ J · ∇ψ. As in a block copolymer, it stops the domains from growing.
"""

import numpy as np

import amphigas

SIDE, STEPS = 96, 600


def separated(gamma: float) -> amphigas.Simulation:
    fluid = amphigas.Simulation.quench((SIDE, SIDE), oil=0.35, water=0.35, seed=1)

    # The lattice's own gradient and Laplacian, for each Fourier mode.
    k_y, k_x = np.meshgrid(*2 * [2 * np.pi * np.fft.fftfreq(SIDE)], indexing="ij")
    phases = k_x[..., None] * fluid.hops[:, 0] + k_y[..., None] * fluid.hops[:, 1]
    gradient = 1j * np.sin(phases) @ fluid.velocities / 3
    k_squared = 2 / 3 * (1 - np.cos(phases)).sum(axis=-1)
    k_squared[0, 0] = np.inf

    for _ in range(STEPS):
        fluid.propagate()
        psi = np.fft.fft2(fluid.field("colour")) / k_squared
        slope = np.fft.ifft2(gradient * psi[..., None], axes=(0, 1)).real
        fluid.collide(on_colour=fluid.drives().on_colour - gamma * slope)
    return fluid


for name, gamma in [("plain", 0.0), ("long-range", 0.4)]:
    fluid = separated(gamma)
    fluid.picture().save(f"{name}.png")
    spectrum = fluid.structure_factor()
    peak = spectrum["k"][spectrum["s"].argmax()]
    print(f"{name}: the strongest wavelength is {2 * np.pi / peak:.1f}")
