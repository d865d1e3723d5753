"""Each part of the iteration saves an answer, or iterations, that are lost without it."""

from dataclasses import replace
from unittest.mock import patch

import pytest

from benchmarks.agreement import RIGHT, judge
from benchmarks.families import sample
from densebench import read_mps, solve
from densebench.check import certificates, recombination, units
from densebench.instances.generator import generate
from densebench.instances.presets import Application
from densebench.ipm import regularization, residuals, scaled_lp, start, step
from densebench.linalg import basis
from densebench.model import scaling
from densebench.presolve import basic, substitution
from densebench.solving import attempts, findings, proofs
from densebench.strategies import base, normal
from tests.support import INF, assert_verdict, needs, real, shuffled


def iterations(family, seeds, **settings):
    lps = (sample(family, seed).lp for seed in seeds)
    return sum(solve(lp, crossover="off", **settings).iterations for lp in lps)


def without_attempt(name):
    return attempts, "ATTEMPTS", [one for one in attempts.ATTEMPTS if one.run.__name__ != name]


# Rounding decides which LP of a family is lost, so several are given where one is not sure to be.
LOST_WITHOUT = {
    "capped": ("penalties", [5], without_attempt("_capped")),
    "cautious": ("years_dual", [552], without_attempt("_cautious")),
    "tolerant": ("transport", [5], without_attempt("_tolerant")),
    "rows that give": ("transport", [5, 9, 10], (regularization, "TOLERANT_DUAL", 0.0)),
    "adaptive rho": ("powers", [26, 70], (regularization.Regularization, "adapt", lambda *_: None)),
    "polished certificate": ("penalties", [336], (certificates, "NEARLY_ZERO", -1.0)),
    "a certificate without noise": ("small_integers", [1], (certificates, "NOISE_LEVELS", (0.0,))),
    "far sides": ("big_side", [50, 51], (scaled_lp, "FAR", INF)),
    "switched-off data": ("big_side", [50, 51], (units, "SWITCHED_OFF", INF)),
    "Householder's QR": ("powers", [8, 26], (basis, "is_small", lambda _: False)),
}
SLOWER_WITHOUT = {
    "equilibration": ("gaussian_tails", [5, 19, 23, 28], (scaling, "EQUILIBRATIONS", 0)),
    "Mehrotra's step lengths": ("flux", [8, 9, 28, 33], (step, "FRACTION_RANGE", (0.995, 0.995))),
    "an idle step of refinement": ("unix_time_dual", [1, 5, 17], (normal, "IDLE_STEPS", 1)),
    "a stall": ("years", [6, 11], (residuals, "STALLED_AFTER", INF)),
    "a vanished gap": ("transport", [14, 47, 73], (residuals, "VANISHED", 0.0)),
    "boxes of odd widths": ("unix_time_dual", [12, 17, 89], (start, "OUTLIERS", 0.0)),
    "free columns that move": ("powers", range(16, 28), (regularization, "FREE_CURVATURE", 1.0)),
    "large pivots": ("unix_time", [50, 54, 94], (substitution, "PIVOT_SHARE", 0.0)),
    "lines left alone": ("small_integers_dual", [52, 55, 98], (recombination, "WORTH_IT", 0.999)),
    "few candidates": ("transport", [5, 89], (proofs, "CANDIDATES", 999)),
    "patience": ("transport_dual", [24, 26, 29, 35], (attempts, "PATIENCE", 999)),
    "penalties that stay": ("penalties", [0, 8, 17], (substitution, "PENALTY", INF)),
    "negligible entries": ("subnormal_dual", [5, 24, 32], (basic, "RESIDUE", -1.0)),
    "the pivots' shift": ("unix_time_dual", [1, 17, 19, 29], (base, "PIVOT_SHIFT", 0.0)),
}


@needs("glpsol")
@pytest.mark.parametrize("part", LOST_WITHOUT)
def test_an_answer_is_lost_without_it(monkeypatch, part):
    family, seeds, removal = LOST_WITHOUT[part]
    assert all(judge(family, seed) in RIGHT for seed in seeds)
    monkeypatch.setattr(*removal)
    assert not all(judge(family, seed) in RIGHT for seed in seeds)


@pytest.mark.parametrize("part", SLOWER_WITHOUT)
def test_iterations_are_lost_without_it(monkeypatch, part):
    family, seeds, removal = SLOWER_WITHOUT[part]
    usual = iterations(family, seeds)
    monkeypatch.setattr(*removal)
    assert usual < 0.95 * iterations(family, seeds)


def test_an_answer_that_barely_passes_earns_another_attempt(monkeypatch):
    usual = solve(lp := sample("penalties", 15).lp, crossover="off").check.worst
    monkeypatch.setattr(findings, "DOUBTFUL", findings.TOLERANCE)
    assert usual < 0.1 * solve(lp, crossover="off").check.worst


def test_a_start_in_the_middle_of_real_boxes_saves_iterations(monkeypatch):
    lp = generate(Application("svm", (3000, 24)), "")
    usual = solve(lp, crossover="off").iterations
    monkeypatch.setattr(start, "ALIKE", 0.0)
    assert usual < 0.9 * solve(lp, crossover="off").iterations


def test_duals_that_start_near_the_largest_cost_save_iterations(data, monkeypatch):
    usual = solve(lp := real("Linf_jjtabeltest3"), crossover="off").iterations
    monkeypatch.setattr(start, "COST_SHARE", 0.0)
    assert usual < 0.9 * solve(lp, crossover="off").iterations


def test_the_precise_restart_solves_a_metabolic_network_in_any_order(data):
    lp, restarts = read_mps(data / "flux-salmonella.mps.xz"), 0
    for seed in range(12):
        result = assert_verdict(shuffled(lp, seed), "OPTIMAL", -0.48845459)
        restarts += any(one.phase == "restart" for one in result.trace)
    assert restarts


def test_a_row_whose_terms_cancel_is_held_to_more_than_their_size(data):
    assert solve(real("greenbea"), dense="paper", crossover="off").status == "OPTIMAL"


FIRST_SEARCH_ONLY = [
    one for one in attempts.ATTEMPTS if (one.run.__name__, one.presolve) != ("_certificate", "none")
]


@pytest.mark.parametrize(
    "removal",
    [
        (attempts, "ATTEMPTS", FIRST_SEARCH_ONLY),
        (normal, "DUAL_SHIFT", 0.0),
        (proofs, "FEASIBILITY", replace(proofs.FEASIBILITY, min_centring=0)),
    ],
)
def test_a_hard_certificate_is_lost_or_late_in_some_order_without_it(data, removal):
    """Rounding decides which order that is, so they are tried until one is found."""
    given = read_mps(data / "packed" / "qual.emps")

    def suffers(lp):
        with patch.object(*removal):
            without = solve(lp, crossover="off")
        if without.status == "INFEASIBLE" and without.iterations < 100:
            return False
        usual = solve(lp, crossover="off")
        return usual.status == "INFEASIBLE" and (
            without.status == "UNKNOWN" or without.iterations > 2 * usual.iterations
        )

    assert any(suffers(shuffled(given, seed)) for seed in range(12, 212))


def test_the_correctors_save_iterations():
    assert iterations("network", range(10)) < 0.9 * iterations("network", range(10), correctors=0)


def test_the_second_order_term_saves_iterations(monkeypatch):
    usual = iterations("network", range(10))
    monkeypatch.setattr(step, "TRUSTED_STEP", float("inf"))
    assert usual < 0.9 * iterations("network", range(10))


def test_an_iterate_that_has_become_a_ray_ends_the_search(monkeypatch):
    usual = iterations("small_integers", (1, 2, 10), presolve="none")
    monkeypatch.setattr(residuals.Meter, "diverged", lambda *_: False)
    assert usual < 0.5 * iterations("small_integers", (1, 2, 10), presolve="none")


def test_free_columns_need_no_regularisation():
    for seed in range(4):
        assert solve(sample("fit", seed).lp, crossover="off", regularization=0).status == "OPTIMAL"
