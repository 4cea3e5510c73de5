"""Finds the interchangeable laws. Each is one file in its family's folder, and the config names it by that file."""

import importlib
import pkgutil
from types import ModuleType
from typing import Literal

Family = Literal["crack_models", "degradations", "toughness_laws"]


def law_names(family: Family) -> list[str]:
    return [module.name for module in pkgutil.iter_modules(importlib.import_module(f"{__package__}.{family}").__path__)]


def find_law(family: Family, name: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.{family}.{name}")
