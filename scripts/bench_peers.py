"""Times a two-component lattice-Boltzmann kernel in turn with our binary fluid, on one core.

Usage: python3 scripts/bench_peers.py PROGRAM

The peer is the Shan–Chen model on D3Q19, in vector code that lbmpy generates for this processor.
Only its kernels are timed, and not the copies into its ghost layers. This compares the cost of a
site update, and not that of a physical result.
"""

import json
import statistics
import subprocess
import sys
import time

import lbmpy
import numpy as np
import pystencils as ps
import sympy as sp
from lbmpy.maxwellian_equilibrium import get_weights

SIDE = 64
ROUNDS = 3
STEPS = 40
# Strong enough for the two liquids to separate.
REPULSION = 2.4


class ShanChen:
    """A mixture that separates, in floating-point numbers of one type."""

    def __init__(self, dtype: str) -> None:
        stencil = lbmpy.LBStencil(lbmpy.Stencil.D3Q19)
        weights = get_weights(stencil)
        self.data = ps.create_data_handling((SIDE,) * 3, periodicity=True)

        def field(name: str, values: int) -> ps.Field:
            return self.data.add_array(
                name, values, dtype=dtype, layout="fzyx", alignment=64
            )

        old, new, density = (
            [field(f"{name}_{liquid}", values) for liquid in "ab"]
            for name, values in (("old", 19), ("new", 19), ("density", 1))
        )
        sums, collisions = [], []
        for own, other in ((0, 1), (1, 0)):
            arriving = [
                old[own][tuple(-c for c in hop)](i) for i, hop in enumerate(stencil)
            ]
            sums.append(ps.Assignment(density[own].center, sum(arriving)))
            gradient = sum(
                (
                    w * density[other][hop] * sp.Matrix(hop)
                    for w, hop in zip(weights, stencil, strict=True)
                ),
                sp.zeros(3, 1),
            )
            method = lbmpy.LBMConfig(
                stencil=stencil,
                relaxation_rate=1.0,
                compressible=True,
                zero_centered=False,
                force=-REPULSION * density[own].center * gradient,
                force_model=lbmpy.ForceModel.SIMPLE,
            )
            fields = lbmpy.LBMOptimisation(
                symbolic_field=old[own],
                symbolic_temporary_field=new[own],
                cse_global=True,
            )
            collisions.append(
                lbmpy.create_lb_update_rule(lbm_config=method, lbm_optimisation=fields)
            )

        config = ps.CreateKernelConfig(
            target=ps.Target.CurrentCPU, default_dtype=dtype, ghost_layers=1
        )
        config.cpu.vectorize.enable = True
        config.cpu.vectorize.assume_inner_stride_one = True
        self.kernels = [
            ps.create_kernel(rule, config).compile() for rule in (sums, *collisions)
        ]

        noise = np.random.default_rng(1).uniform(-0.05, 0.05, (SIDE + 2,) * 3)
        for liquid, share in zip("ab", (0.5 + noise, 0.5 - noise), strict=True):
            self.data.cpu_arrays[f"old_{liquid}"][:] = share[
                ..., np.newaxis
            ] * np.array(weights, float)

    def step(self) -> float:
        """Takes a step, and returns the seconds of its kernels."""
        seconds = 0.0
        for name, kernels in (("old", self.kernels[:1]), ("density", self.kernels[1:])):
            self.data.synchronization_function([f"{name}_a", f"{name}_b"])()
            start = time.perf_counter()
            for kernel in kernels:
                self.data.run_kernel(kernel)
            seconds += time.perf_counter() - start
        for liquid in "ab":
            self.data.swap(f"old_{liquid}", f"new_{liquid}")
        return seconds

    def rate(self) -> float:
        """Site updates a second."""
        return SIDE**3 / statistics.median(self.step() for _ in range(STEPS))

    def check(self) -> None:
        """Fails unless the mass is conserved and the liquids have begun to separate."""
        density = self.data.gather_array("density_a")
        if not (abs(density.mean() - 0.5) < 1e-3 and density.std() > 0.1):
            sys.exit(
                f"the peer's density is {density.mean()} ± {density.std()}, so it does not work"
            )


def our_rate(program: str) -> float:
    """That of the binary fluid, 200 steps after its quench."""
    task = json.dumps({"Steps": {"fluid": "Binary", "side": SIDE, "warm_up": 200}})
    output = subprocess.run(
        [program, "bench", "--task", task], check=True, capture_output=True
    )
    return float(json.loads(output.stdout)[0])


def main() -> None:
    peers = {"double": ShanChen("float64"), "single": ShanChen("float32")}
    rounds = [
        {"amphigas": our_rate(sys.argv[1])}
        | {name: peer.rate() for name, peer in peers.items()}
        for _ in range(ROUNDS)
    ]
    print(
        f"million site updates a second on one core at {SIDE}³, as the median of {ROUNDS} rounds"
    )
    print(
        f"amphigas, binary: {statistics.median(r['amphigas'] for r in rounds) / 1e6:.1f}"
    )
    for name, peer in peers.items():
        peer.check()
        rate = statistics.median(r[name] for r in rounds)
        ratio = statistics.median(r["amphigas"] / r[name] for r in rounds)
        print(
            f"lbmpy, {name} precision: {rate / 1e6:.1f}; amphigas is {ratio:.2f} times as fast"
        )


if __name__ == "__main__":
    main()
