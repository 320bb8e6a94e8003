"""Times scikit-learn at Spark's objective. usage: scikit_logistic.py VECTORS FITS_AS_JSON ROUNDS

Each solver gets the loosest tolerance that comes within 1e-6 of the fit's "objective", with one BLAS thread and with
all, and the fastest counts. Scaling the features and dropping the unused ones is not timed. liblinear is left out, as
it penalises the intercept, and newton-cholesky, as it would factor a dense matrix of all features. A fit with an
elastic net gets no answer: saga alone takes one, and does not reach the objective in 3,000 epochs.
"""
import json
import math
import pathlib
import sys
import timeit
import warnings
from typing import Any

import numpy as np
import scipy.sparse
from sklearn.linear_model import LogisticRegression
from threadpoolctl import threadpool_limits


def objective(model: Any, x: Any, y: Any, fit: dict[str, Any]) -> float:
    loss = -np.log(model.predict_proba(x)[np.arange(len(y)), y]).mean()
    return float(loss + fit["regParam"] / 2 * (model.coef_**2).sum())


def solver_time(solver: str, x: Any, y: Any, fit: dict[str, Any], to_beat: float) -> tuple[float, float]:
    """Returns the seconds and the objective, or infinities if the solver falls short or far behind."""
    for tol in np.logspace(-2, -10, 17):
        model = LogisticRegression(solver=solver, C=1 / (fit["regParam"] * len(y)), tol=tol, max_iter=500, random_state=1)

        def run(threads: int | None, rounds: int, model: Any = model) -> float:
            with threadpool_limits(threads):
                return min(timeit.repeat(lambda: model.fit(x, y), number=1, repeat=rounds))

        seconds, reached = run(1, 1), objective(model, x, y, fit)
        if seconds > 2 * to_beat:
            break
        if reached <= fit["objective"] * (1 + 1e-6):
            return min(run(threads, int(sys.argv[3])) for threads in (1, None)), reached
    return math.inf, math.inf


def best_time(x: Any, y: Any, fit: dict[str, Any]) -> dict[str, float]:
    if fit["standardization"]:
        variance = (np.asarray(x.power(2).mean(axis=0)) - np.asarray(x.mean(axis=0)) ** 2).ravel() * len(y) / (len(y) - 1)
        x = (x @ scipy.sparse.diags(variance**-0.5)).tocsr().sorted_indices()
    fastest = math.inf, math.inf
    for solver in "newton-cg", "lbfgs", "sag", "saga":
        fastest = min(fastest, solver_time(solver, x, y, fit, fastest[0]))
    if fastest[0] == math.inf:
        sys.exit(f"no solver reached the objective of {fit['name']}")
    return {"seconds": fastest[0], "objective": fastest[1]}


def main() -> None:
    warnings.simplefilter("ignore")
    rows = [json.loads(line) for line in pathlib.Path(sys.argv[1]).read_text().splitlines()]
    values, indices = ([x for r in rows for x in r["features"][key]] for key in ("values", "indices"))
    x = scipy.sparse.csr_matrix((values, indices, np.cumsum([0] + [len(r["features"]["values"]) for r in rows])))
    x.eliminate_zeros()
    x = x[:, np.unique(x.indices)]
    print(json.dumps({fit["name"]: best_time(x, np.array([int(r[fit["labelCol"]]) for r in rows]), fit)
                      for fit in json.loads(sys.argv[2]) if not fit["elasticNetParam"]}))


if __name__ == "__main__":
    main()
