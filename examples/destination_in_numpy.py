"""Steps a `calibrated` fluid under the drives of `destination`, built from its fields."""

import numpy as np

import amphigas

model = {"reading": "calibrated", "beta": 0.01}
rock = {"spheres": {"radius": 4, "fraction": 0.1}, "colour": 2}
fluid = amphigas.Simulation.quench(
    (16, 16, 16), oil=0.15, water=0.15, surfactant=0.2, model=model, solids=rock
)
alpha, mu, epsilon, zeta = (fluid.model[k] for k in ("alpha", "mu", "epsilon", "zeta"))

for _ in range(10):
    fluid.save("before.h5")
    fluid.propagate()
    fields = fluid.fields()
    e, p = fields.colour, 1.5 * fields.dipolar  # S has the scale 1/2 in place of 1/3.
    felt = 2.5 * epsilon * e + zeta * p
    on_dipoles = []
    for hop in fluid.hops[:, ::-1]:  # Arrays have z first.
        there, is_wall = (np.roll(a, -hop, (0, 1, 2)) for a in (felt, fluid.solid))
        on_dipoles.append(np.where(is_wall[..., None], felt, there))
    fluid.collide(on_colour=alpha * e + mu * p, on_dipoles=np.stack(on_dipoles, axis=3))
fluid.save("after.h5")
