"""Keeps database passwords out of messages and outputs."""

import re


def without_password(text: str) -> str:
    return re.sub(r"(://[^:/@]*:).*@", r"\1***@", text)
