"""One peer on one problem, from the file to the answer: peers.py KIND SOLVER PATH.

It prints one line of JSON. It runs as a process of its own, so that it can be capped.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

import generate
import judge

ACCURACY = 1e-6


def with_cvxpy(kind: str, solver: str, data: judge.Learning) -> Any:
    import cvxpy as cp

    x = cp.Variable(data.z.shape[1])

    def losses(rows: Any) -> Any:
        return cp.logistic((-data.sign[rows, None] * data.z[rows]) @ x)

    everyone, constraints = slice(None), []
    if kind == "worst-group":
        risk = cp.maximum(*(cp.sum(losses(rows)) / rows.sum() for rows in data.members()))
    elif kind == "cvar":
        level = cp.Variable()
        risk = level + cp.sum(cp.pos(losses(everyone) - level)) / (judge.TAIL * len(data.sign))
    else:
        risk = cp.sum(losses(everyone)) / len(data.sign)
        constraints = [cp.abs(data.gaps() @ x) <= judge.GAP]
    options = {
        "Clarabel": {"tol_gap_abs": 1e-9, "tol_gap_rel": ACCURACY, "tol_feas": ACCURACY},
        "SCS": {"eps_abs": ACCURACY, "eps_rel": ACCURACY},
    }[solver]
    cp.Problem(cp.Minimize(risk + judge.L2 / 2 * cp.sum_squares(x)), constraints).solve(
        solver.upper(), **options
    )
    return x.value


def with_fairlearn(solver: str, data: judge.Learning) -> list[float]:
    """A mixture has no one vector of coefficients, so the answer is its error rate."""
    from fairlearn.reductions import DemographicParity, ExponentiatedGradient
    from sklearn.linear_model import LogisticRegression

    base = LogisticRegression(C=1 / (judge.L2 * len(data.sign)), solver=solver)
    model = ExponentiatedGradient(base, DemographicParity(difference_bound=judge.RATE_GAP / 2))
    z, label = data.z[:, 1:], (data.sign > 0).astype(int)
    model.fit(z, label, sensitive_features=data.group)
    used = model.weights_[model.weights_ > 0]
    return [sum(w * np.mean(model.predictors_[k].predict(z) != label) for k, w in used.items())]


def with_clarabel(quadratic: Any, linear: Any, matrix: Any, upper: Any) -> Any:
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_rel, settings.tol_feas = False, ACCURACY, ACCURACY
    cones = [clarabel.NonnegativeConeT(len(upper))]
    return (
        clarabel.DefaultSolver(
            sparse.csc_matrix(quadratic), linear, sparse.csc_matrix(matrix), upper, cones, settings
        )
        .solve()
        .x
    )


def with_osqp(quadratic: Any, linear: Any, matrix: Any, upper: Any) -> Any:
    import osqp

    solver = osqp.OSQP()
    lower = np.full(len(upper), -np.inf)
    solver.setup(
        sparse.csc_matrix(quadratic),
        linear,
        sparse.csc_matrix(matrix),
        lower,
        upper,
        eps_abs=ACCURACY,
        eps_rel=ACCURACY,
        max_iter=10**6,
        verbose=False,
    )
    return solver.solve().x


def with_piqp(quadratic: Any, linear: Any, matrix: Any, upper: Any) -> Any:
    import piqp

    solver = piqp.DenseSolver()
    solver.settings.eps_abs = solver.settings.eps_duality_gap_rel = ACCURACY
    solver.setup(np.asfortranarray(quadratic), linear, G=np.asfortranarray(matrix), h_u=upper)
    solver.solve()
    return solver.result.x


def with_highs(quadratic: Any, linear: Any, matrix: Any, upper: Any) -> Any:
    import highspy

    solver, width, rows = highspy.Highs(), len(linear), sparse.csr_matrix(matrix)
    solver.setOptionValue("output_flag", False)
    each = np.arange(width, dtype=np.int32)
    solver.addVars(width, np.full(width, -np.inf), np.full(width, np.inf))
    solver.changeColsCost(width, each, linear)
    solver.addRows(
        len(upper),
        np.full(len(upper), -np.inf),
        upper,
        rows.nnz,
        rows.indptr,
        rows.indices,
        rows.data,
    )
    if quadratic.any():
        starts = np.arange(width + 1, dtype=np.int32)
        solver.passHessian(width, width, 1, starts, each, np.diag(quadratic).copy())
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS ended with {solver.getModelStatus()}")
    return solver.getSolution().col_value


def main(kind: str, solver: str, path: str) -> None:
    began = time.perf_counter()
    if kind in ("program", "linear"):
        matrix, upper = judge.program(Path(path))
        # Rows of unit norm help every one of these solvers.
        norms = np.linalg.norm(matrix, axis=1)
        matrix, upper = matrix / norms[:, None], upper / norms
        linear, diagonal = generate.objective(matrix.shape[1], curved=kind == "program")
        loaded = time.perf_counter()
        solve = {
            "Clarabel": with_clarabel,
            "OSQP": with_osqp,
            "PIQP": with_piqp,
            "HiGHS": with_highs,
        }[solver]
        x = solve(np.diag(diagonal), linear, matrix, upper)
    else:
        data = judge.Learning.read(Path(path))
        loaded = time.perf_counter()
        x = with_fairlearn(solver, data) if kind == "fairlearn" else with_cvxpy(kind, solver, data)
    print(json.dumps({"x": list(x), "load": loaded - began, "solve": time.perf_counter() - loaded}))


if __name__ == "__main__":
    main(*sys.argv[1:])
