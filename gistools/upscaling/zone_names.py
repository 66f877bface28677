"""What a zone is called in the printed summary and in the report."""

from collections.abc import Mapping
from typing import Any


def zone_name(zone: Mapping[str, Any]) -> str:
    """Its number, which warnings use, and its column `name`, or else the first of its own texts."""
    texts = {key.lower(): value for key, value in zone.items() if isinstance(value, str) and key != "estimator"}
    name = texts.get("name") or next(iter(texts.values()), "")
    return " ".join([str(zone["zone_id"]), *name.split()])
