"""Print a query's rows as JSON, from a plain DuckDB client: python one_query.py DATABASE QUERY"""

import json
import sys

import duckdb

if __name__ == "__main__":
    db = duckdb.connect(sys.argv[1], read_only=True)
    db.execute("SET enable_progress_bar = false")
    print(json.dumps(db.execute(sys.argv[2]).fetchall()))
