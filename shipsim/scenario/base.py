"""Reading TOML into validated tables, with errors that name the file, the key and the remedy."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo

from shipsim.errors import InputError
from shipsim.formats.text import read_text
from shipsim.printable import one_line, printable
from shipsim.scenario.si import marked
from shipsim.scenario.units import Reader

FORMAT = 1
LIMIT_BYTES = 2_000_000
_MOST_ERRORS = 8
_BRANCH = re.compile(r"str|int|float|.*\[.*\]")  # how pydantic names the alternative of a union that it tried
_BOUNDS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}

Model = TypeVar("Model", bound=BaseModel)

# Cleaned here, once, so that no output need mind control characters.
_ON_ONE_LINE = BeforeValidator(lambda value: one_line(value) if isinstance(value, str) else value)
Label = Annotated[str, Field(max_length=200), _ON_ONE_LINE]
Name = Annotated[str, Field(min_length=1, max_length=200), _ON_ONE_LINE]
Prose = Annotated[str, BeforeValidator(lambda value: printable(value) if isinstance(value, str) else value)]


class Table(BaseModel):
    """One table of an input file: it cannot be changed, and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, protected_namespaces=())

    def model_post_init(self, _: Any, /) -> None:
        # Here and not in the fields' validators, which defaults do not pass through.
        for name, kind in _kinds_to_mark(type(self)).items():
            if name in self.__dict__:
                self.__dict__[name] = marked(self.__dict__[name], kind)


@cache
def _kinds_to_mark(model: type[BaseModel]) -> dict[str, str]:
    """The kind of quantity in each field whose bare number would not be read as SI."""
    readers = {name: reader_of(field) for name, field in model.model_fields.items()}
    return {name: reader.kind for name, reader in readers.items() if reader and not reader.bare_is_si}


def as_word(value: Any) -> Any:
    """One of a few choices, however it is spaced or capitalised."""
    return re.sub(r"[ -]", "_", value.strip().lower()) if isinstance(value, str) else value


def read_file(path: Path, model: type[Model]) -> Model:
    return validate(read_toml(path), model, path)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, LIMIT_BYTES)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: not valid TOML: its brackets are nested too deeply.") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}.{_toml_advice(text, str(error))}") from None


def _toml_advice(text: str, message: str) -> str:
    where = re.search(r"at line (\d+)", message)
    line = (text.split("\n")[int(where[1]) - 1] if where else text.rstrip().rpartition("\n")[2]).strip()[:120]
    advice = ""
    if re.search("[\u201c\u201d\u2018\u2019]", line):
        advice = 'Use straight quotes ("), not curly ones.'
    elif "\\" in line:
        advice = "Write a path with forward slashes, or in single quotes."
    elif re.search(r"=\s*[-+]?[\d.,]+\s*[a-zA-Z°]", line):
        advice = 'A quantity with a unit goes in quotes: "10 kn".'
    elif re.search(r"=\s*[-+]?\d+,\d", line):
        advice = "A bare number takes a decimal point and no comma."
    elif re.search(r"=\s*[a-zA-Z]", line):
        advice = "Text goes in quotes; true and false are in lower case."
    return f"\n  {line}\n{advice}".rstrip()


def validate(data: Mapping[str, Any], model: type[Model], source: Path | str) -> Model:
    """Check `data` against `model`. `source` names where it came from, for messages."""
    if not isinstance(data, Mapping):
        raise InputError(f"{source}: must be a table of keys and values.")
    data = dict(data)
    check_format(data, source)
    if "format" not in model.model_fields:
        data.pop("format", None)
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        raise InputError(_explain(failure, data, model, source)) from None


def check_format(data: Mapping[str, Any], source: Path | str) -> None:
    version = data.get("format", FORMAT)
    if type(version) is not int or version < 1:
        raise InputError(f"{source}: format: {repr(version)[:40]} is not a format number; write format = {FORMAT}.")
    if version > FORMAT:
        raise InputError(
            f"{source}: format: format {version} is newer than this shipsim reads (format {FORMAT}); upgrade shipsim."
        )


def dotted(location: Sequence[str | int]) -> str:
    """A key as messages show it. Entries of a list count from 1, as a reader of the file counts them."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location).lstrip(".")


def _explain(failure: ValidationError, data: Any, model: type[BaseModel], source: Path | str) -> str:
    # A misspelt key is the cause of the missing one, so it comes first.
    errors = sorted(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    # A list whose entries were refused is also reported as too short, which would mislead.
    parents = {error["loc"][:depth] for error in errors for depth in range(len(error["loc"]))}
    errors = [error for error in errors if error["type"] != "too_short" or error["loc"] not in parents]
    lines = [_line(error, data, model, source) for error in errors[:_MOST_ERRORS]]
    if len(errors) > _MOST_ERRORS:
        lines.append(f"and {len(errors) - _MOST_ERRORS} more")
    return "\n".join(line if line.endswith("?") else f"{line}." for line in lines)


def _line(error: Mapping[str, Any], data: Any, model: type[BaseModel], source: Path | str) -> str:
    """One error, with the key and the value as the user wrote them."""
    if error["type"] != "extra_forbidden":
        error = {**error, "loc": tuple(part for part in error["loc"] if not _BRANCH.fullmatch(str(part)))}
    location = error["loc"]
    for depth, part in enumerate(location):
        if isinstance(part, int) and isinstance(data, str | int | float):  # one value given for a whole list
            location = location[:depth]
            break
        try:
            data = data[part]
        except (LookupError, TypeError):
            data = error["input"]
            break
    return ": ".join(filter(None, [str(source), dotted(location), _reason(error, data, model).rstrip(".")]))


def _reason(error: Mapping[str, Any], value: Any, model: type[BaseModel]) -> str:
    kind = error["type"]
    context = error.get("ctx", {})
    if kind == "extra_forbidden":
        return _unknown_key(error["loc"], model)
    if kind == "missing":
        return "this is required but missing"
    if kind == "value_error":
        return str(context["error"])
    for key, words in _BOUNDS.items():
        if key in context:
            reader = reader_of(keys_of(model).get(_names(error["loc"])))
            unit, factor = reader.unit(value) if reader else ("", 1.0)
            bound = f"{context[key] / factor:.6g} {unit}" if reader else context[key]
            return f"{str(value)[:40]} is out of range; it must be {words} {bound}"
    if kind == "too_long":
        return f"has {context['actual_length'] or 'too many'} entries; the most allowed is {context['max_length']}"
    if kind == "too_short":
        return f"has {context['actual_length']} entries; it needs at least {context['min_length']}"
    shown = "a table" if isinstance(value, dict) else "a list" if isinstance(value, list) else repr(value)[:60]
    if kind in ("model_type", "dict_type", "model_attributes_type"):
        keys = [path[-1] for path in keys_of(model) if path[:-1] == _names(error["loc"])]
        return f"must be a table{' with keys from ' + ', '.join(keys) if keys else ''}, not {shown}"
    if kind in ("tuple_type", "list_type"):
        hint = f"; head each entry with [[{dotted(error['loc'])}]]" if isinstance(value, dict) else ""
        return f"must be a list, not {shown}{hint}"
    return f"{error['msg'].replace('Input should', 'must').replace('String should', 'must')}, not {shown}"


def _names(location: Sequence[str | int]) -> tuple[str, ...]:
    return tuple(part for part in location if isinstance(part, str))


def _tables(annotation: Any) -> Iterator[type[BaseModel]]:
    arguments = get_args(annotation)
    if arguments:
        for argument in arguments:
            yield from _tables(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation


def keys_of(model: type[BaseModel], above: tuple[str, ...] = ()) -> dict[tuple[str, ...], FieldInfo]:
    """Every key of a model and of the tables within it."""
    keys = {}
    for name, field in model.model_fields.items():
        path = (*above, field.alias or name)
        keys[path] = field
        for table in _tables(field.annotation):
            keys |= keys_of(table, path)
    return keys


def reader_of(part: Any) -> Reader | None:
    """The reader of the quantity that a field holds, however deep in its type."""
    if isinstance(getattr(part, "func", None), Reader):
        return part.func
    inner = [*part.metadata, part.annotation] if isinstance(part, FieldInfo) else get_args(part)
    return next(filter(None, map(reader_of, inner)), None)


def _unknown_key(location: Sequence[str | int], model: type[BaseModel]) -> str:
    *table, key = _names(location)
    known = sorted(keys_of(model), key=len)
    here = [path[-1] for path in known if list(path[:-1]) == table]
    key = key.lower()
    near = difflib.get_close_matches(key, here, 1, 0.75)
    if near:
        return f'unknown key; did you mean "{near[0]}"?'
    near = difflib.get_close_matches(key, [path[-1] for path in known], 1, 0.8)
    if near:
        homes = [".".join(path) if len(path) > 1 else f"{path[0]} (top level)" for path in known if path[-1] == near[0]]
        return f"unknown key here, where the keys are {', '.join(here)}; did you mean {' or '.join(homes[:3])}?"
    near = difflib.get_close_matches(key, here, 1, 0.55)
    if near:
        return f'unknown key; did you mean "{near[0]}"?'
    return f"unknown key; the keys here are {', '.join(here)}"
