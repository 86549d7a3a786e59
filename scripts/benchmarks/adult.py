"""UCI Adult (Becker and Kohavi), the benchmarks' one real table, where a copy is present."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

import generate
from sides import ROOT

FILE = Path(os.environ.get("IPDS_ADULT", ROOT.parent / "shared/data/learning/adult.data"))
COLUMNS = "age workclass fnlwgt education education_num marital_status occupation relationship race sex capital_gain capital_loss hours_per_week native_country income"


def is_present() -> bool:
    if not FILE.exists():
        print(f"Adult is left out, as there is no {FILE}; set IPDS_ADULT to UCI's adult.data")
    return FILE.exists()


def read() -> Any:
    return pd.read_csv(FILE, names=COLUMNS.split(), skipinitialspace=True).drop(columns="fnlwgt")


def table() -> Path:
    """With a label and a group, like the generated tables."""
    data, path = read(), generate.DATA / "adult.parquet"
    label = 1.0 * (data.pop("income") == ">50K")
    data.assign(label=label, group=data["sex"]).to_parquet(path, index=False)
    return path
