"""From overrides to a checked `Config`."""

import copy
from collections.abc import Sequence
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ..errors import InputError
from .compose import GROUPS, Source, compose, parse_override
from .launch import Launch
from .point import PointConfig
from .schema import Config
from .section import build

_LAUNCH_KEYS = ("sweep", "site")
# These decide what the stored state means, so another choice of `solver` leaves them as they are.
STATE_KEYS = ("degree", "irreversibility", "d_crit")


def load_config(*overrides: str, source: Source = Source()) -> Config:
    """Composes conf/ with overrides such as "geometry=sent" and "loading.rate=200mm/min", and checks the result."""
    return check(compose(overrides, source).values)[0]


def check(values: dict[str, Any]) -> tuple[Config, Launch]:
    return build(Config, _without_launch(values)), _launch_in(values)


def check_point(values: dict[str, Any]) -> PointConfig:
    return build(PointConfig, _without_launch(values))


def _without_launch(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key not in _LAUNCH_KEYS}


def _launch_in(values: dict[str, Any]) -> Launch:
    return build(Launch, {key: values.get(key, {}) for key in _LAUNCH_KEYS})


def is_launch_override(text: str) -> bool:
    return text.lstrip("+").partition("=")[0].replace("/", ".").split(".")[0] in (*_LAUNCH_KEYS, "hydra")


def load_launch(overrides: Sequence[str], extra_folder: str | None = None) -> Launch:
    own = [text for text in overrides if is_launch_override(text)]
    return _launch_in(compose(own, Source(extra_folder=extra_folder)).values)


def amend(stored: dict[str, Any], overrides: Sequence[str]) -> Config:
    """Applies overrides to a stored config. As in Hydra, groups come first."""
    values, parsed = copy.deepcopy(stored), [parse_override(text) for text in overrides]
    for group in (override for override in parsed if override.key_or_group in GROUPS):
        key = group.key_or_group
        within = [text for text in overrides if text.lstrip("+").startswith((f"{key}=", f"{key}."))]
        kept = {name: values[key][name] for name in (*STATE_KEYS, "adapt")} if key == "solver" else {}
        values[key] = compose(within).values[key] | kept
    for override in (override for override in parsed if override.key_or_group not in GROUPS):
        if override.is_sweep_override() or override.is_delete():
            raise InputError(f"{override.key_or_group}: give it one value")
        try:
            tree = OmegaConf.create(values)
            OmegaConf.update(tree, override.key_or_group, override.value())
            values = OmegaConf.to_container(tree)  # type: ignore[assignment]
        except (OmegaConfBaseException, ValueError) as error:
            raise InputError(f"{override.key_or_group}: {str(error).splitlines()[0]}") from None
    return build(Config, values)


def differences(old: Any, new: Any, key: str = "") -> list[str]:
    """The dotted keys at which two plain configs differ."""
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if isinstance(old, dict) and isinstance(new, dict):
        return [
            found
            for name in old | new
            for found in differences(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
        ]
    return [] if old == new else [key]
