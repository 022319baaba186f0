"""Our fits beside lifelines, surpyval and reliability, on the same data in one run.

python -m venv .venv-peers && .venv-peers/bin/pip install lifelines surpyval reliability
python benchmarks/peers.py .venv-peers/bin/python

The peers need an older pandas, so this file runs again in their environment. Both sides give 90% Wald
intervals for the Weibull parameters, and a 90% log-log Greenwood band for Kaplan-Meier.
"""

import json
import subprocess
import sys
import timeit
from dataclasses import replace

import numpy as np

CASES = (("Weibull", 200), ("Weibull", 100_000), ("Kaplan-Meier", 1_000_000))


def sample(size: int) -> tuple[np.ndarray, np.ndarray]:
    draws = np.random.RandomState(1)  # unlike Generator, the same in every NumPy
    life, watched = 1000 * draws.weibull(2, size), draws.uniform(100, 2500, size)
    return np.minimum(life, watched), life < watched


def ours() -> dict:
    from fleetready.analysis.confidence import Z
    from fleetready.analysis.lives.fitting import fit_law
    from fleetready.analysis.lives.survival import kaplan_meier

    def weibull(hours: np.ndarray, failed: np.ndarray) -> list:
        fit = replace(fit_law("weibull", hours, failed), width=Z)  # without our small-sample widening
        fit.location_range()
        return [1 / fit.law.spread, np.exp(fit.law.location), 1 / fit.spread_range()[1]]

    def curve(hours: np.ndarray, failed: np.ndarray) -> list:
        return list(kaplan_meier(hours, failed).iloc[len(hours) // 2][["survival", "low", "high"]])

    return {"Weibull": {"ours": weibull}, "Kaplan-Meier": {"ours": curve}}


def peers() -> dict:
    import lifelines
    import surpyval
    from reliability.Fitters import Fit_Weibull_2P

    def by_lifelines(hours: np.ndarray, failed: np.ndarray) -> list:
        fit = lifelines.WeibullFitter(alpha=0.1).fit(hours, failed, timeline=[1000.0])
        return [
            fit.rho_,
            fit.lambda_,
            fit.rho_ * np.exp(-1.644854 * fit.summary["se(coef)"]["rho_"] / fit.rho_),
        ]

    def by_surpyval(hours: np.ndarray, failed: np.ndarray) -> list:
        fit = surpyval.Weibull.fit(hours, c=(~failed).astype(int))
        scale, shape = fit.params
        return [shape, scale, shape * np.exp(-1.644854 * np.sqrt(fit.hess_inv[1, 1]) / shape)]

    def by_reliability(hours: np.ndarray, failed: np.ndarray) -> list:
        fit = Fit_Weibull_2P(
            hours[failed], hours[~failed], show_probability_plot=False, print_results=False, CI=0.9
        )
        return [fit.beta, fit.alpha, fit.beta_lower]

    def curve(hours: np.ndarray, failed: np.ndarray) -> list:
        fit, row = lifelines.KaplanMeierFitter(alpha=0.1).fit(hours, failed), len(hours) // 2 + 1
        return [fit.survival_function_.iloc[row, 0], *fit.confidence_interval_.iloc[row]]

    fitters = {"lifelines": by_lifelines, "surpyval": by_surpyval, "reliability": by_reliability}
    return {"Weibull": fitters, "Kaplan-Meier": {"lifelines": curve}}


def measure(side: dict) -> list[dict]:
    results = []
    for what, size in CASES:
        data, found = sample(size), {}
        for name, compute in side[what].items():
            answer = [float(value) for value in compute(*data)]
            runs = timeit.repeat(lambda: compute(*data), number=1, repeat=20 if size < 1000 else 3)  # noqa: B023
            found[name] = (min(runs), answer)
        results.append(found)
    return results


if sys.argv[1] == "--as-peer":
    print(json.dumps(measure(peers())))
else:
    output = subprocess.run([sys.argv[1], __file__, "--as-peer"], stdout=subprocess.PIPE, check=True).stdout
    for case, mine, theirs in zip(CASES, measure(ours()), json.loads(output.splitlines()[-1]), strict=True):
        seconds, expected = mine["ours"]
        print(f"{case[0]}, {case[1]:,} lives: ours {1000 * seconds:.2f} ms")
        for peer, (their_seconds, their_answer) in theirs.items():
            np.testing.assert_allclose(their_answer, expected, rtol=1e-3, err_msg=peer)
            print(
                f"  {peer}: {1000 * their_seconds:.1f} ms, ×{their_seconds / seconds:.0f}; the answers agree"
            )
