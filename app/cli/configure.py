"""Settings for a command: its arguments, over the environment."""

import argparse
import sys

from pydantic import ValidationError

from app.settings import PREFIX, Settings

_USAGE_ERROR = 2  # argparse's exit status


def load_settings(args: argparse.Namespace) -> Settings:
    """Takes each argument that was given and has a setting's name. Exits, saying why, on a bad value."""
    given = {
        name: value for name in Settings.model_fields if (value := getattr(args, name, None)) is not None
    }
    try:
        return Settings(**given)
    except ValidationError as invalid:
        for error in invalid.errors():
            name = str(error["loc"][0])
            source = f"--{name.replace('_', '-')}" if name in given else PREFIX + name.upper()
            print(f"staffline: {source}: {error['msg']}", file=sys.stderr)
        raise SystemExit(_USAGE_ERROR) from None
