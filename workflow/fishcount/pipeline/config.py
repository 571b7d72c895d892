"""Reading and validating config.yaml."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypedDict

import yaml
from pydantic import Field, ValidationError, field_validator

from fishcount import methods
from fishcount.core.files import Json
from fishcount.core.strict import Strict, suggest
from fishcount.errors import FishcountError
from fishcount.study.settings import Name, SamplerSettings, StudySettings, refuse_names_alike


class Config(Strict):
    sampler: SamplerSettings = Field(
        default_factory=SamplerSettings, description="Sampler settings for every study."
    )
    studies: dict[Name, Any] = Field(min_length=1, description="Study name to its settings.")
    mirror: str | None = Field(
        default=None, description="A folder in which `reproduce` and `download` find files by name."
    )

    @field_validator("studies")
    @classmethod
    def _check_names(cls, studies: Json) -> Json:
        if "index" in map(str.casefold, studies):
            raise ValueError("'index' is the name of the index page; rename that study")
        refuse_names_alike(list(studies))
        return studies


class PublishedFile(TypedDict):
    url: str
    sha256: str
    path: str


def downloads(config: Config) -> list[PublishedFile]:
    return [file.model_dump() for study in config.studies.values() for file in study.download]


def merged(given: Mapping[str, Any], overrides: Mapping[str, Any]) -> Json:
    """The config with its overrides merged in key by key, as Snakemake does.

    A study that is given whole replaces its namesake.
    """
    result = dict(given)
    for key, value in overrides.items():
        nested = isinstance(value, Mapping) and isinstance(given.get(key), Mapping)
        is_whole = nested and "method" in value and "files" in (value.get("data") or ())
        result[key] = merged(given[key], value) if nested and not is_whole else value
    return result


def load_config(folder: Path, overrides: Mapping[str, Any] | None = None) -> Config:
    """The config of a study folder, with each study as its method's settings.

    Overrides that hold `studies` stand in for config.yaml.
    """
    overrides = dict(overrides or {})
    given = {} if "studies" in overrides else read_yaml(folder / "config.yaml")
    return validate_config(merged(given, overrides))


def validate_config(given: Mapping[str, Any]) -> Config:
    try:
        config = Config.model_validate(dict(given))
    except ValidationError as error:
        raise _refusal(_problems(error, "")) from None
    studies, problems = {}, []
    for name, study in config.studies.items():
        try:
            studies[name] = _validate_study(study, config.sampler)
        except ValidationError as error:
            problems += _problems(error, f"studies.{name}")
        except FishcountError as error:
            problems.append(f"studies.{name}: {error}")
    if problems:
        raise _refusal(problems)
    return config.model_copy(update={"studies": studies})


def _validate_study(study: Any, shared: SamplerSettings) -> StudySettings:
    if not isinstance(study, dict) or "method" not in study:
        raise FishcountError(f"needs a `method`; choose from: {', '.join(methods.names())}")
    method = str(study["method"])
    if method not in methods.names():
        raise FishcountError(f"unknown method '{method}'; {suggest(method, methods.names())}")
    own = study.get("sampler") or {}
    sampler = shared.model_dump() | own if isinstance(own, dict) else own
    return methods.settings_class(method).model_validate(study | {"sampler": sampler})


def _problems(error: ValidationError, prefix: str) -> list[str]:
    found = []
    for item in error.errors():
        # pydantic puts the branch of a union, such as list[str], among the keys.
        keys = [str(key) for key in item["loc"] if "[" not in str(key)]
        where = ".".join(filter(None, [prefix, *keys])) or "top level"
        message = item["msg"].removeprefix("Value error, ")
        if item["type"] == "missing":
            message = "is required"
        elif item["type"] != "value_error":
            message += f" (found {item['input']!r:.60})"
        found += [f"{where}: {line}" for line in message.splitlines()]
    return found


def _refusal(problems: list[str]) -> FishcountError:
    return FishcountError("\n  ".join(["The config is not valid:", *problems]))


class _Loader(yaml.SafeLoader):
    """Refuses repeated keys, and leaves names such as NO, ON, 010 or 2020-01-02 as text."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, value in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"'{key.value}' is given twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
                if key.tag.endswith(":float"):  # a name such as river kilometre 1.10
                    key.tag = self.DEFAULT_SCALAR_TAG
                if key.value in ("where", "set", "values") and isinstance(value, yaml.MappingNode):
                    self._keep_digits(cell for _, cell in value.value)
        return super().construct_mapping(node, deep)

    def _keep_digits(self, nodes: Iterable[yaml.Node]) -> None:
        """These values stand for cells, in which reach 1.10 is not reach 1.1."""
        for node in nodes:
            if isinstance(node, yaml.SequenceNode):
                self._keep_digits(node.value)
            elif node.tag.endswith(":float"):
                node.tag = self.DEFAULT_SCALAR_TAG


def _only_if(pattern: str, tag: str) -> None:
    convert = yaml.SafeLoader.yaml_constructors[f"tag:yaml.org,2002:{tag}"]
    _Loader.add_constructor(
        f"tag:yaml.org,2002:{tag}",
        lambda loader, node: (
            convert(loader, node) if re.fullmatch(pattern, node.value, re.I) else node.value
        ),
    )


_only_if("true|false", "bool")
_only_if(r"[-+]?(0|[1-9][0-9_]*)", "int")
_only_if("", "timestamp")


def read_yaml(path: Path) -> Json:
    try:
        with path.open("rb") as file:
            content = yaml.load(file, _Loader)
    except FileNotFoundError:
        raise FishcountError(
            f"There is no {path}. `fishcount init DIR --from FILE` makes a study folder."
        ) from None
    except (yaml.YAMLError, TypeError, ValueError) as error:
        raise FishcountError(f"{path} cannot be read as YAML: {error}") from None
    if not isinstance(content, dict):
        raise FishcountError(f"{path} must hold keys such as `studies:`.")
    return content
