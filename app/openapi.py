"""Prints the OpenAPI document: `python -m app.openapi > openapi/openapi.json`."""

import json

from app.factory import create_app
from app.settings import Settings


def document() -> str:
    return json.dumps(create_app(Settings(root_path="")).openapi(), indent=2) + "\n"


if __name__ == "__main__":
    print(document(), end="")
