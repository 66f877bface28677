"""Print an evaluation's root carbon and its standard error: python pyfia_estimate.py DATABASE EVALID"""

import json
import sys

import pyfia
from pyfia.estimation.estimators.carbon_pools import carbon_pool

TG_PER_SHORT_TON = 0.90718474e-6

if __name__ == "__main__":
    with pyfia.FIA(sys.argv[1]) as inventory:
        inventory.clip_by_evalid(int(sys.argv[2]))
        [row] = carbon_pool(inventory, pool="bg", variance=True).to_dicts()
    total, error = row["CARBON_TOTAL"], row["CARBON_TOTAL_SE"]
    print(json.dumps({"bgc_base_tg": total * TG_PER_SHORT_TON, "bgc_base_se_pct": 100 * error / total}))
