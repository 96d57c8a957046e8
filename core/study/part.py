"""A table of a study file, and the record of who gave each of its values."""

from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar, NamedTuple, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from ..errors import suggestion

OURS = "Our assumption"
_IN_FULL = "in full"


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def but(self, **changes: Any) -> Self:
        """A copy with these fields changed. `Study.revised` checks the result."""
        return self.model_copy(update=changes)

    def plain(self) -> dict[str, Any]:
        """The least that reads back as this part, with who gave each value."""
        return self.model_dump(mode="json", exclude_defaults=True)


class Given(NamedTuple):
    """A value of ours. With no source of its own, it has that of its key's default."""

    value: Any
    source: str = ""


def assumed(default: Any, source: str = OURS) -> Any:
    """A key that we fill in. Files that lack it rest on this default, so it never changes."""
    return Field(default, description=source)


class Sourced(Part):
    """A part that records which of its values are ours.

    A key that is stated is hers, even at its default. Ours stand apart, in the table `ours`, as
    `key = value` or `key = { value, source }`. So whatever sets a key makes it hers.
    """

    BORROWED: ClassVar[tuple[str, ...]] = ()  # keys with no default, that we may give a value
    ours: dict[str, str] = {}  # once read: the source by key, while the field holds the value

    def source_of(self, key: str) -> str | None:
        """Where we took a value from. None if it is hers, or not given."""
        if key not in self.ours:
            return None
        return self.ours[key] or type(self).model_fields[key].description or OURS

    def is_hers(self, key: str) -> bool:
        return key not in self.ours and getattr(self, key) is not None

    def but(self, **changes: Any) -> Self:
        """A copy with these fields changed, which makes them hers."""
        ours = {key: source for key, source in self.ours.items() if key not in changes}
        return super().but(**{"ours": ours} | changes)

    def given(self, values: Mapping[str, Given]) -> Self:
        """A copy with these values as ours."""
        ours = self.ours | {key: own.source for key, own in values.items()}
        return self.but(ours=ours, **{key: own.value for key, own in values.items()})

    def in_full(self) -> dict[str, Any]:
        """As `plain`, with our defaults written out too."""
        return self.model_dump(mode="json", exclude_defaults=True, context=_IN_FULL)

    @model_validator(mode="before")
    @classmethod
    def _read_ours(cls, raw: Any) -> Any:
        if not isinstance(raw, dict) or not isinstance(written := raw.get("ours", {}), dict):
            return raw
        known = [*_defaults(cls), *cls.BORROWED]
        for key in written.keys() - known:
            raise ValueError(f"'ours' cannot hold '{key}'. {suggestion(key, known)}")
        entries = _defaults(cls) | written
        ours = {key: _entry(key, own) for key, own in entries.items() if key not in raw}
        values = {key: own.value for key, own in ours.items()}
        return raw | values | {"ours": {key: own.source for key, own in ours.items()}}

    @model_serializer(mode="wrap")
    def _write_ours(self, write: SerializerFunctionWrapHandler, info: SerializationInfo) -> Any:
        raw = write(self)
        if not info.exclude_defaults:
            return raw
        defaults, ours = _defaults(type(self)), {}
        for key, source in self.ours.items():
            value = getattr(self, key)
            if source:
                ours[key] = Given(value, source)._asdict()
            elif info.context == _IN_FULL or value != defaults.get(key):
                ours[key] = value
        hers = raw | {key: getattr(self, key) for key in defaults}
        hers = {key: value for key, value in hers.items() if key not in (*self.ours, "ours")}
        return hers | ({"ours": ours} if ours else {})


@cache
def _defaults(kind: type[Sourced]) -> dict[str, Any]:
    """Of the keys that are `assumed`."""
    return {key: field.default for key, field in kind.model_fields.items() if field.description}


def _entry(key: str, written: Any) -> Given:
    fields = written if isinstance(written, dict) else {"value": written}
    if fields.get("value") is None or fields.keys() - Given._fields:
        raise ValueError(f"'ours.{key}' should be a value, or a table of 'value' and 'source'.")
    return Given(**fields)
