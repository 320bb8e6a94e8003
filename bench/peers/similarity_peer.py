"""Times sparse_dot_topn and SciPy on the vectors that the similarity suite wrote.

usage: similarity_peer.py FILE THREADS QUERIES ROUNDS

FILE is little-endian: int32 rows, columns, row starts and indices, then float64
values. The rows have length 1.
"""
import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from sparse_dot_topn import sp_matmul_topn

K = 10
TOP = K + 1  # a row finds itself too


def read(path: str) -> Any:
    with open(path, "rb") as file:
        rows, columns = np.fromfile(file, "<i4", 2)
        starts = np.fromfile(file, "<i4", rows + 1)
        indices = np.fromfile(file, "<i4", starts[-1])
        return csr_matrix((np.fromfile(file, "<f8"), indices, starts), (rows, columns))


def best(rounds: int, work: Callable[[], Any]) -> tuple[float, Any]:
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def score_sum(found: Any) -> float:
    """Adds up each row's K best scores against other rows."""
    total = 0.0
    for row in range(found.shape[0]):
        span = slice(found.indptr[row], found.indptr[row + 1])
        total += found.data[span][found.indices[span] != row][:K].sum()
    return total


def all_rows(x: Any, threshold: float | None, threads: int) -> dict[str, float]:
    seconds, found = best(
        1, lambda: sp_matmul_topn(x, x.T.tocsr(), top_n=TOP, threshold=threshold, sort=True, n_threads=threads))
    return {"seconds": seconds, "sum": score_sum(found)}


def one_by_one(x: Any, count: int, rounds: int) -> dict[str, float]:
    xt, queries = x.T.tocsr(), [x[i * (x.shape[0] // count)] for i in range(count)]

    def top(scores: Any) -> Any:
        return scores[np.argpartition(-scores, TOP)[:TOP]] if len(scores) > TOP else scores

    def by_product() -> list[Any]:
        return [top((q @ xt).data) for q in queries]

    def by_slices() -> list[Any]:
        return [top(q.data @ xt[q.indices]) for q in queries]

    seconds, found = min((best(rounds, way) for way in (by_product, by_slices)), key=lambda run: run[0])
    return {"seconds": seconds / count, "sum": float(np.concatenate(found).sum())}


def main() -> None:
    x, (threads, count, rounds) = read(sys.argv[1]), map(int, sys.argv[2:])
    print(json.dumps({"all": all_rows(x, None, threads), "over": all_rows(x, 0.8, threads),
                      "one": one_by_one(x, count, rounds)}))


if __name__ == "__main__":
    main()
