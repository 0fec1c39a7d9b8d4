"""The optional extras of the package."""

from importlib.util import find_spec


class MissingExtraError(Exception):
    """Its message says what to install."""


def require(extra: str, feature: str, *modules: str) -> None:
    if not all(find_spec(module) for module in modules):
        raise MissingExtraError(
            f"{feature} needs the extra `{extra}`. In a checkout: pip install '.[{extra}]'"
        )
