"""One peer on one MPS file, as a process of its own: collection.py SOLVER PATH SECONDS.

It prints the objective, or null if the peer found none, and the seconds without reading the file.
"""

import gzip
import json
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import clarabel
import highspy
import numpy as np
import piqp
from scipy import sparse

from peers import ACCURACY


@dataclass
class Program:
    """As HiGHS reads it. The rows of `matrix` lie between `low` and `high`."""

    highs: Any
    quadratic: Any
    linear: Any
    constant: float
    matrix: Any
    low: Any
    high: Any
    lower: Any
    upper: Any

    @staticmethod
    def read(path: str) -> "Program":
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        with tempfile.NamedTemporaryFile(suffix=".mps") as plain:
            Path(plain.name).write_bytes(gzip.decompress(Path(path).read_bytes()))
            highs.readModel(plain.name)
        model = highs.getModel()
        lp, a, q = model.lp_, model.lp_.a_matrix_, model.hessian_
        square = (lp.num_col_, lp.num_col_)
        triangle = (q.value_, q.index_, q.start_) if q.dim_ else square
        return Program(
            highs,
            sparse.csc_matrix(sparse.csc_matrix(triangle, square).T),
            np.array(lp.col_cost_),
            lp.offset_,
            sparse.csc_matrix((a.value_, a.index_, a.start_), (lp.num_row_, lp.num_col_)).tocsr(),
            *map(np.array, (lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_)),
        )


def with_highs(program: Program, seconds: float) -> float | None:
    program.highs.setOptionValue("time_limit", seconds)
    program.highs.run()
    solved = program.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return program.highs.getObjectiveValue() if solved else None


def with_piqp(program: Program, seconds: float) -> float | None:
    solver, equal = piqp.SparseSolver(), program.low == program.high
    solver.settings.eps_abs = solver.settings.eps_duality_gap_rel = ACCURACY
    solver.setup(
        program.quadratic,
        program.linear,
        program.matrix[equal].tocsc(),
        program.low[equal],
        program.matrix[~equal].tocsc(),
        program.low[~equal],
        program.high[~equal],
        program.lower,
        program.upper,
    )
    solved = solver.solve() == piqp.PIQP_SOLVED
    return solver.result.info.primal_obj + program.constant if solved else None


def with_clarabel(program: Program, seconds: float) -> float | None:
    matrix = sparse.vstack([program.matrix, sparse.identity(len(program.linear))]).tocsr()
    low, high = np.hstack([program.low, program.lower]), np.hstack([program.high, program.upper])
    equal = low == high
    below, above = np.isfinite(high) & ~equal, np.isfinite(low) & ~equal
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, seconds
    solution = clarabel.DefaultSolver(
        program.quadratic,
        program.linear,
        sparse.vstack([matrix[equal], matrix[below], -matrix[above]]).tocsc(),
        np.hstack([high[equal], high[below], -low[above]]),
        [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(below.sum() + above.sum())],
        settings,
    ).solve()
    return solution.obj_val + program.constant if "Solved" in str(solution.status) else None


def main(solver: str, path: str, seconds: str) -> None:
    program = Program.read(path)
    solve = {"HiGHS": with_highs, "PIQP": with_piqp, "Clarabel": with_clarabel}[solver]
    began = time.perf_counter()
    objective = solve(program, float(seconds))
    print(json.dumps([objective, time.perf_counter() - began]))


if __name__ == "__main__":
    main(*sys.argv[1:])
