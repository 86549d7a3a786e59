"""Writes the synthetic loans of the README and tutorial: applications.csv.gz and next-month.csv.gz.

The chance of repaying rises with the logarithm of income, falls once debt passes 35% of it, and
peaks in middle age. Debt weighs more on a business loan. An applicant with no credit history has
an empty score, and repays less often. Sex has no effect of its own, but women's incomes are lower.
Next month's applicants carry more debt.
"""

import gzip
import math
import random
from pathlib import Path

PURPOSES = {"car": 0.2, "home": 0.5, "study": 0.0, "business": -0.2}
FOLDER = Path(__file__).parent.parent / "conf/examples/data"


def application(draw: random.Random, indebtedness: float) -> str:
    sex = draw.choice(["female", "male"])
    age = round(draw.triangular(19, 75, 33))
    income = 1000 * round(draw.lognormvariate(3.65 if sex == "female" else 3.95, 0.5))
    debt = round(draw.betavariate(indebtedness, 4.5), 2)
    purpose = draw.choice(list(PURPOSES))
    has_history = draw.random() > 0.12
    credit = 10 * round(min(85, max(35, draw.gauss(66, 7))))
    score = (
        1.5
        + 1.3 * math.log(income / 45_000)
        - 7 * max(0, debt - 0.35)
        - ((age - 48) / 20) ** 2
        + PURPOSES[purpose]
        + (1.5 * math.tanh((credit - 640) / 60) if has_history else -0.8)
        - (6 * (debt - 0.35) if purpose == "business" else 0)
    )
    repaid = "yes" if draw.random() < 1 / (1 + math.exp(-score)) else "no"
    return f"{income},{debt},{credit if has_history else ''},{age},{purpose},{sex},{repaid}\n"


def main() -> None:
    draw = random.Random(1)
    header = "income,debt_ratio,credit_score,age,purpose,sex,repaid\n"
    for name, rows, indebtedness in (("applications", 40_000, 2.5), ("next-month", 3000, 3.6)):
        text = header + "".join(application(draw, indebtedness) for _ in range(rows))
        (FOLDER / f"{name}.csv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main()
