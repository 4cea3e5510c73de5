"""From YAML groups and overrides to plain dicts, by Hydra."""

import contextlib
import dataclasses
import re
import warnings
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import hydra
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from ..errors import InputError, suggest
from .files import read_yaml
from .shipped import shipped

GROUPS = ("material", "geometry", "loading", "solver", "output", "test", "site")
_FOLDER_KEYS = ("hydra.run.dir", "hydra.sweep.dir")


@dataclasses.dataclass(frozen=True)
class Source:
    """Which primary config to compose, and where else to look for groups."""

    name: str = "config"
    extra_folder: str | None = None


@dataclasses.dataclass(frozen=True)
class Composed:
    values: dict[str, Any]
    _hydra: DictConfig

    def hydra_value(self, key: str, job_number: int = 0) -> str:
        with _one_line_errors(key):
            self._hydra.job.num = self._hydra.job.id = job_number
            OmegaConf.register_new_resolver("hydra", lambda path: OmegaConf.select(self._hydra, path), replace=True)
            return str(OmegaConf.select(self._hydra, key))


def quoted(text: str) -> str:
    """`text` as the value of an override, whatever it holds."""
    return QuotedString(text.replace("${", r"\${"), Quote.single).with_quotes()


def parse_override(text: str) -> Override:
    """Hydra's grammar, except that a value which it cannot read, such as an unusual path, is taken as text."""
    key, equals, value = text.partition("=")
    if not equals and not key.startswith("~"):
        raise InputError(f"{text!r} is neither a command nor an override; write key=value, or see --help")
    literal = f"{key}={QuotedString(value, Quote.single).with_quotes()}"
    is_plain_folder = key in _FOLDER_KEYS and not re.fullmatch(r"'.*'|\".*\"", value)
    is_structured = re.match(r"[\[{]|(range|choice|glob|sort|shuffle|interval)\(", value) and not is_plain_folder
    problem = ""
    for attempt in [literal] if is_plain_folder else [text] if is_structured else [text, literal]:
        try:
            with warnings.catch_warnings(action="ignore"):
                return OverridesParser.create().parse_overrides([attempt])[0]
        except HydraException as error:
            problem = problem or str(error).splitlines()[0]
    raise InputError(f"{key}: cannot read {value!r} ({problem}); quote the text within it")


def compose(overrides: Sequence[str], source: Source = Source()) -> Composed:
    parsed = [parse_override(text) for text in overrides]
    prepared, name = [_prepare(override) for override in parsed], source.name
    if name.endswith((".yaml", ".yml")):
        content = _read(None, name)
        if "defaults" not in content:  # a run's own config has no groups to override, so a chosen one replaces its keys
            chosen = {override.key_or_group for override in parsed} & set(GROUPS)
            content = {key: value for key, value in content.items() if key not in chosen}
            prepared = ["+" * (line.partition("=")[0] in chosen) + line for line in prepared]
        name = _register(None, name, content)
    if source.extra_folder:
        prepared.insert(0, f"hydra.searchpath=[{quoted(source.extra_folder)}]")
    with _one_line_errors("config"), hydra.initialize_config_dir(str(shipped("conf")), version_base="1.3"):
        config = hydra.compose(name, prepared, return_hydra_config=True)
        job = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
        values: Any = OmegaConf.to_container(job, resolve=True, throw_on_missing=True)
    OmegaConf.set_readonly(config.hydra, False)
    return Composed(values, config.hydra)


def _prepare(override: Override) -> str:
    key, line = override.key_or_group, str(override.input_line)
    if override.is_sweep_override():
        raise InputError(
            f"{key}: has several values; add -m to sweep, or write a list as [a,b] and decimals with a point"
        )
    if override.is_delete() or key.startswith("hydra"):
        return line
    if key in GROUPS:
        value = str(override.value())
        if re.search(r"(?i)\.ya?ml$", value):
            return f"{key}={_register(key, value, _read(key, value))}"
        if "/" in value and (inside := Path(value).expanduser() / f"{key}.yaml").is_file():
            raise InputError(f"{key}: {value} is a folder; did you mean {inside}?")
        return line
    # The schema knows every key, optional ones included, so it and not Hydra judges which exist.
    return "++" + line.lstrip("+")


def _read(group: str | None, path: str) -> dict[str, Any]:
    content = read_yaml(Path(path).expanduser())
    if not isinstance(content, dict):
        raise InputError(f"{path}: holds no keys; it should look like the files in conf/{group or ''}")
    return content[group] if set(content) == {group} else content


def _register(group: str | None, path: str, content: dict[str, Any]) -> str:
    """Makes a YAML file that lies anywhere an option of `group`."""
    name = f"file_{zlib.crc32(path.encode(errors='replace')):x}"
    ConfigStore.instance().store(name, content, group=group)
    return name


@contextlib.contextmanager
def _one_line_errors(subject: str) -> Iterator[None]:
    try:
        yield
    except MissingConfigException as error:
        group, _, option = str(error.missing_cfg_file).rpartition("/")
        mend = suggest(option, error.options) if error.options else "give the path of a .yaml file"
        raise InputError(f"{group or subject}: there is no {option!r}; {mend}") from None
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key}: has no default; give it a value") from None
    except (HydraException, OmegaConfBaseException, ValueError) as error:
        lines = [str(part).splitlines()[0] for part in (error, error.__cause__) if part and str(part)]
        raise InputError(f"{getattr(error, 'full_key', None) or subject}: {': '.join(lines)}") from None
