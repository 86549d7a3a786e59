"""The offers' linear program, from the file to its optimum: allocation_peers.py PEER FOLDER BUDGET CAP.

The peers find fractional shares, to a relative gap of 1e-6, and write nothing.
"""

import json
import sys
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

TOLERANCE = 1e-6


def program(folder: str, budget: float, cap: float) -> tuple[Any, Any, Any]:
    """The profits, the matrix by column, and its rows' upper bounds."""
    table = pd.read_parquet(folder)
    rows = np.arange(len(table))
    blocks, bounds = [], []
    for by, amounts, bound in (
        ("customer", np.ones(len(table)), 1),
        ("region", table["cost"], budget),
        ("offer", np.ones(len(table)), cap),
    ):
        codes, groups = pd.factorize(table[by])
        blocks.append(sparse.csr_matrix((amounts, (codes, rows))))
        bounds.append(np.full(len(groups), bound, dtype=float))
    return table["profit"].to_numpy(), sparse.vstack(blocks).tocsc(), np.concatenate(bounds)


def with_highs(profit: Any, matrix: Any, upper: Any, presolve: bool) -> float:
    import highspy

    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = -profit
    lp.col_lower_, lp.col_upper_ = np.zeros(len(profit)), np.ones(len(profit))
    lp.row_lower_, lp.row_upper_ = np.full(len(upper), -np.inf), upper
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    solver: Any = highspy.Highs
    highs = solver()
    options = {
        "output_flag": False,
        "solver": "ipm",
        "run_crossover": "off",
        "presolve": "on" if presolve else "off",
        "ipm_optimality_tolerance": TOLERANCE,
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(lp)
    highs.run()
    return -float(highs.getInfo().objective_function_value)


def with_pdlp(profit: Any, matrix: Any, upper: Any) -> float:
    from ortools.pdlp import solvers_pb2
    from ortools.pdlp.python import pdlp

    lp = pdlp.QuadraticProgram()
    lp.objective_vector = -profit
    lp.constraint_matrix = matrix
    lp.constraint_lower_bounds, lp.constraint_upper_bounds = np.full(len(upper), -np.inf), upper
    lp.variable_lower_bounds, lp.variable_upper_bounds = np.zeros(len(profit)), np.ones(len(profit))
    options = solvers_pb2.PrimalDualHybridGradientParams(num_threads=2)
    criteria = options.termination_criteria.simple_optimality_criteria
    criteria.eps_optimal_relative = criteria.eps_optimal_absolute = TOLERANCE
    return float(profit @ pdlp.primal_dual_hybrid_gradient(lp, options).primal_solution)


def main(peer: str, folder: str, budget: str, cap: str) -> None:
    parts = program(folder, float(budget), float(cap))
    objective = with_pdlp(*parts) if peer == "PDLP" else with_highs(*parts, peer == "HiGHS")
    print(json.dumps({"objective": objective}))


if __name__ == "__main__":
    main(*sys.argv[1:])
