"""One boosted model, from the file to the fit: boosting_peers.py PEER LOSS LABEL TRAINING HELD OUT.

It prints the seconds that scoring the held-out rows took, and saves their scores in OUT.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# LightGBM stops after this many trees that do not help on a fifth of its rows.
PATIENCE = 30
LEARNING_RATE = 0.05


def read(path: Path) -> Any:
    return pd.read_csv(path) if ".csv" in path.suffixes else pd.read_parquet(path)


def with_categories(table: Any) -> Any:
    return table.astype(dict.fromkeys(table.select_dtypes(exclude="number").columns, "category"))


def with_lightgbm(loss: str, features: Any, label: Any) -> Any:
    import lightgbm

    features, held = with_categories(features), np.random.default_rng(0).random(len(label)) < 0.2
    model = lightgbm.train(
        {
            "objective": {"logistic": "binary", "squared": "l2"}.get(loss, loss),
            "learning_rate": LEARNING_RATE,
            "verbose": -1,
        },
        lightgbm.Dataset(features[~held], label[~held]),
        num_boost_round=10_000,
        valid_sets=[lightgbm.Dataset(features[held], label[held])],
        callbacks=[lightgbm.early_stopping(PATIENCE, verbose=False)],
    )
    return lambda rows: model.predict(with_categories(rows), raw_score=True)


def with_interpret(loss: str, features: Any, label: Any) -> Any:
    from interpret import glassbox

    if loss == "logistic":
        return glassbox.ExplainableBoostingClassifier().fit(features, label).decision_function
    objective = "gamma_deviance" if loss == "gamma" else "rmse"
    model = glassbox.ExplainableBoostingRegressor(objective=objective).fit(features, label)
    return lambda rows: np.log(model.predict(rows)) if loss == "gamma" else model.predict(rows)


def main(peer: str, loss: str, label: str, *paths: str) -> None:
    training, held, output = map(Path, paths)
    table = read(training)
    fit = {"LightGBM": with_lightgbm, "InterpretML": with_interpret}[peer]
    score = fit(loss, table.drop(columns=label), table[label])
    began = time.perf_counter()
    np.save(output, score(read(held).drop(columns=label)))
    print(json.dumps({"scoring": time.perf_counter() - began}))


if __name__ == "__main__":
    main(*sys.argv[1:])
