"""Every setting, read from `LOTWISE_*` environment variables."""

import os
import re
from difflib import get_close_matches
from functools import cached_property
from typing import Annotated, Any, Literal, TypeVar
from urllib.parse import parse_qs, urlsplit

from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from service.errors import CannotStart
from solver_core.cores import usable_cores
from solver_core.formats.options import FileLimits
from solver_core.problem.fields import LAST_PERIOD
from solver_core.problem.limits import Limits

PREFIX = "LOTWISE_"
# Read by the commands that call a service.
CLIENT_KEY = f"{PREFIX}API_KEY"
_KEY = r"[A-Za-z0-9_.~+/=-]{16,256}"
_KEY_IN_WORDS = "16 to 256 letters, digits or _.~+/=-"
_OWNER_AND_KEY = re.compile(rf"([A-Za-z0-9_.@-]{{1,64}}):({_KEY})")
_HOST_NAME = re.compile(r"\*|(\*\.)?[a-z0-9_-]+(\.[a-z0-9_-]+)*")
_PATH_PREFIX = re.compile(r"(/[A-Za-z0-9_~-][A-Za-z0-9_.~-]*)*")
# Kubernetes sets these for each service: LOTWISE_DATABASE_PORT for one named lotwise-database.
_SERVICE_LINK = re.compile(r".*_(SERVICE_HOST|SERVICE_PORT(_.+)?|PORT(_[0-9]+_(TCP|UDP|SCTP).*)?)")

Loaded = TypeVar("Loaded", bound="LimitSettings")


class LimitSettings(BaseSettings):
    """The limits that the service and the planning commands share."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    max_unpacked_mb: int = Field(FileLimits.max_unpacked_mb, ge=1)
    max_periods: int = Field(Limits.max_periods, ge=1, le=LAST_PERIOD)
    max_samples: int = Field(Limits.max_samples, ge=1)
    max_time_limit: float = Field(Limits.max_time_limit, gt=0, allow_inf_nan=False)
    memory_mb: int = Field(Limits.memory_mb, ge=16)
    max_batch_size: int = Field(5_000, ge=1, le=20_000)

    @cached_property
    def limits(self) -> Limits:
        return Limits(
            max_periods=self.max_periods,
            max_samples=self.max_samples,
            max_time_limit=self.max_time_limit,
            memory_mb=self.memory_mb,
        )

    @cached_property
    def file_limits(self) -> FileLimits:
        return FileLimits(max_unpacked_mb=self.max_unpacked_mb, max_items=self.max_batch_size)


class Settings(LimitSettings):
    """All that the API and the workers read."""

    database_url: SecretStr
    broker_url: SecretStr
    api_keys: Annotated[tuple[tuple[str, SecretStr], ...], NoDecode] = ()
    allow_anonymous: bool = False
    allowed_hosts: Annotated[tuple[str, ...], NoDecode] = ()
    metrics_key: SecretStr | None = None
    root_path: str = ""

    max_body_mb: int = Field(10, ge=1)
    max_queued_jobs: int = Field(20_000, ge=1)

    concurrency: int = Field(default_factory=lambda: min(usable_cores(), 4), ge=1, le=256)
    lease_seconds: float = Field(15, ge=1, le=3_600)
    retention_days: float | None = Field(None, gt=0, le=36_500)
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("database_url")
    @classmethod
    def _names_a_database(cls, url: SecretStr) -> SecretStr:
        if not re.match(r"postgres(ql(\+psycopg)?)?://|sqlite:///(?!:memory:).", url.get_secret_value()):
            raise ValueError("expected postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE")
        return url

    @field_validator("broker_url")
    @classmethod
    def _names_a_broker(cls, url: SecretStr) -> SecretStr:
        # Kombu reads a semicolon as the start of another server's URL.
        if not all(map(_is_redis_url, url.get_secret_value().split(";"))):
            raise ValueError(
                "expected redis://HOST:PORT/NUMBER, rediss://... or "
                "redis+socket:///FILE?virtual_host=NUMBER, with any of ;/?#@ in a password written as %XX"
            )
        return url

    @field_validator("api_keys", mode="before")
    @classmethod
    def _splits_keys(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        owners: dict[str, str] = {}
        for number, entry in enumerate(value.split(","), 1):
            if not (match := _OWNER_AND_KEY.fullmatch(entry.strip())):
                raise ValueError(f"entry {number} is not OWNER:KEY, where KEY is {_KEY_IN_WORDS}")
            if owners.setdefault(match[2], match[1]) != match[1]:
                raise ValueError(f"entry {number} gives another owner's key")
        return [(owner, key) for key, owner in owners.items()]

    @field_validator("metrics_key")
    @classmethod
    def _is_a_key(cls, key: SecretStr | None) -> SecretStr | None:
        if key and not re.fullmatch(_KEY, key.get_secret_value()):
            raise ValueError(f"expected {_KEY_IN_WORDS}")
        return key

    @field_validator("allowed_hosts", mode="before")
    @classmethod
    def _splits_hosts(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        names = [name.strip().lower().removesuffix(".") for name in value.split(",")]
        for number, name in enumerate(names, 1):
            if not _HOST_NAME.fullmatch(name):
                raise ValueError(f"entry {number} is not a name such as plan.example.com, with no port")
        return names

    @field_validator("root_path")
    @classmethod
    def _is_a_path(cls, path: str) -> str:
        if not _PATH_PREFIX.fullmatch(path.removesuffix("/")):
            raise ValueError("expected a path such as /lotwise")
        return path.removesuffix("/")

    @field_validator("log_level", mode="before")
    @classmethod
    def _in_any_case(cls, value: object) -> object:
        return value.lower() if isinstance(value, str) else value


def _is_redis_url(url: str) -> bool:
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        return False
    if not url.startswith(f"{parts.scheme}://") or parts.fragment or port == 0:
        return False
    if parts.scheme == "redis+socket":
        # Other Redis clients take the number as `db`. Kombu would drop that, and use number 0.
        return not parts.hostname and len(parts.path) > 1 and parse_qs(parts.query).get("db", ["0"]) == ["0"]
    names_a_number = re.fullmatch("/*[0-9]*", parts.path) is not None
    return parts.scheme in ("redis", "rediss") and names_a_number and "@" not in parts.query


def load_settings(**given: Any) -> Settings:
    """The service's settings. Those in `given` take the place of their variables."""
    return _load(Settings, given, _misspelt_variables(given))


def load_limits() -> LimitSettings:
    """For a command that plans in its own process."""
    return _load(LimitSettings, {}, [])


def _load(model: type[Loaded], given: dict[str, Any], faults: list[str]) -> Loaded:
    """Raises `CannotStart` naming each bad variable, but never its value, which may be a secret."""
    try:
        settings = model(**given)
    except ValidationError as invalid:
        for error in invalid.errors():
            message = "is not set" if error["type"] == "missing" else error["msg"]
            faults.append(f"{PREFIX}{str(error['loc'][0]).upper()}: {message.removeprefix('Value error, ')}")
    if faults:
        raise CannotStart("Bad settings:\n  " + "\n  ".join(faults))
    return settings


def _misspelt_variables(given: dict[str, Any]) -> list[str]:
    """Near misses of a setting that is not set. Other variables, such as the parts of a URL, are not ours."""
    variables = {variable.upper() for variable, value in os.environ.items() if value}
    names = {variable.removeprefix(PREFIX) for variable in variables if variable.startswith(PREFIX)}
    known = {name.upper() for name in Settings.model_fields}
    is_set = names | {name.upper() for name in given}
    faults = []
    for name in sorted(names - known):
        near = get_close_matches(name, sorted(known), n=1, cutoff=0.75)
        is_foreign = PREFIX + name == CLIENT_KEY or _SERVICE_LINK.fullmatch(PREFIX + name)
        if near and near[0] not in is_set and not is_foreign:
            faults.append(f"{PREFIX}{name}: no such setting; did you mean {PREFIX}{near[0]}?")
    return faults
