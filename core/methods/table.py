"""Every way to find the staves, by name."""

from collections.abc import Callable
from dataclasses import dataclass

from core.methods import auto, projection, stable, strip
from core.model import Staff
from core.options import Estimator, MethodName
from core.sheet import Sheet


@dataclass(frozen=True)
class Method:
    find: Callable[[Sheet], list[Staff]]
    estimator: Estimator  # where its reference lengths come from, unless the caller chooses


METHODS: dict[MethodName, Method] = {
    "auto": Method(auto.find, "auto"),
    "gray-local": Method(stable.find_gray_local, "paper"),
    "gray-global": Method(stable.find_gray_global, "paper"),
    "binary-ssp": Method(stable.find_binary_ssp, "paper"),
    "binary": Method(stable.find_binary, "paper"),
    "strip": Method(strip.find, "conventional"),
    "projection": Method(projection.find, "conventional"),
}
