"""The frozen, validated object from which all settings and results are built."""

import difflib
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from altcore.errors import StudyError


def _refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


Number = Annotated[float, BeforeValidator(_refuse_boolean)]
Whole = Annotated[int, BeforeValidator(_refuse_boolean)]
Positive = Annotated[Number, Field(gt=0)]


def optional(default: Any, **limits: Any) -> Any:
    """A field that is written out only where it is used, so that a plain study stays a short file."""
    return Field(default, exclude_if=lambda value: value == default, **limits)


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _OwnErrors(ModelMetaclass):
    # On the class call, not __init__, so that nested records still report their whole path.
    def __call__(cls, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().__call__(*args, **kwargs)
        except ValidationError as error:
            raise _explained(cls, error) from None


class Record(BaseModel, metaclass=_OwnErrors):
    """Immutable, checked once on the way in, and convertible to and from JSON values."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def from_dict(cls, values: Any) -> Self:
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise _explained(cls, error) from None

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, checked again."""
        return self.from_dict({name: getattr(self, name) for name in type(self).model_fields} | changes)


def suggest(word: str, known: Iterable[str]) -> str:
    """The sentence that follows an unknown name."""
    names = list(known)
    nearest = difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.55)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(names)}."


def _explained(record: Any, error: ValidationError) -> StudyError:
    # Unknown keys first: a misspelt key is usually why another is missing.
    problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    return StudyError(" ".join(_sentence(record, problem) for problem in problems[:3]))


def _sentence(record: Any, problem: ErrorDetails) -> str:
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in problem["loc"]).lstrip(".")
    kind, context = problem["type"], problem.get("ctx", {})
    if kind == "extra_forbidden":
        return f"Unknown key '{path}'. {suggest(str(problem['loc'][-1]), _keys_at(record, problem['loc'][:-1]))}"
    if kind == "missing":
        return f"{path} is required."
    if kind == "value_error":
        text = str(context["error"]).rstrip(".")
        text += "" if text.endswith("?") else "."
        return text if text[0].isupper() or not path else f"{path} {text}"
    if kind in ("too_long", "too_short"):
        limit = f"at most {context['max_length']}" if kind == "too_long" else f"at least {context['min_length']}"
        return f"{path} has {context['actual_length']} entries, but needs {limit}."
    wanted = {"model_type": "should be a JSON object", "tuple_type": "should be a list"}.get(kind)
    wanted = wanted or problem["msg"].removeprefix("Input ").removeprefix("String ").split(", unable")[0]
    return f"{path or 'The study'} is {problem['input']!r:.60}, but {wanted}."


def _keys_at(record: Any, path: tuple[int | str, ...]) -> list[str]:
    for part in path:
        if isinstance(part, str) and part in record.model_fields:
            record = _record_in(record.model_fields[part].annotation) or record
    return [name for name, field in record.model_fields.items() if not field.exclude]


def _record_in(annotation: Any) -> Any:
    if isinstance(annotation, type) and issubclass(annotation, Record):
        return annotation
    return next(filter(None, map(_record_in, get_args(annotation))), None)
