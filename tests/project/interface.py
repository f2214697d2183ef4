"""The public interface. ``python -m tests.project.interface`` adds what is new to the record."""

import inspect
import json
from pathlib import Path

from pydantic import BaseModel

from docs.generate import commands, public_objects, study_tables
from irkit.study import Study

RECORD = Path(__file__).with_name("interface.json")


def current():
    """Return, for each public thing, its arguments in order; "*" precedes those only named."""
    found = {}
    for package, name, thing in public_objects():
        found[f"{package}.{name}"] = _arguments(thing)
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            if not member.startswith(("_", "model_")):
                bound = getattr(thing, member, value)
                found[f"{package}.{name}.{member}"] = (
                    _arguments(bound) if inspect.isroutine(bound) and callable(bound) else []
                )
    for name, command in commands().items():
        places = [each for each in command.params if each.param_type_name == "argument"]
        flags = [
            flag + "=" * (not each.required)
            for each in command.params
            if each not in places
            for flag in each.opts + each.secondary_opts
        ]
        found[f"irkit {name}"] = [*(e.name + "=" * (not e.required) for e in places), "*", *flags]
    for header, table in [("top level", Study), *study_tables()]:
        keys = table.model_fields.items()
        found[f"study {header}"] = ["*", *(key + "=" * (not f.is_required()) for key, f in keys)]
    return {name: " ".join(arguments) for name, arguments in found.items()}


def breaks(old, new):
    """Return why a call written for the `old` arguments may fail with the `new`, or nothing."""
    (old_placed, old_named), (new_placed, new_named) = (
        [part.split() for part in arguments.partition("*")[::2]] for arguments in (old, new)
    )

    def names(arguments):
        return [each.rstrip("=") for each in arguments]

    if names(new_placed)[: len(old_placed)] != names(old_placed):
        return "positional arguments changed"
    if lost := set(names(old_named)) - set(names(new_placed + new_named)):
        return f"lost {sorted(lost)}"
    needed = {each for each in new_placed + new_named if not each.endswith("=")}
    if added := needed - set(old_placed + old_named):
        return f"now needs {sorted(added)}"
    return ""


def broken(record, now):
    """Return what has gone or changed since `record`, by name."""
    reasons = {
        name: breaks(old, now[name]) if name in now else "gone" for name, old in record.items()
    }
    return {name: reason for name, reason in reasons.items() if reason}


def _arguments(thing):
    is_class = inspect.isclass(thing) and not issubclass(thing, Exception | BaseModel)
    if not (inspect.isroutine(thing) or is_class):
        return []
    arguments = []
    for each in inspect.signature(thing).parameters.values():
        if each.kind >= each.KEYWORD_ONLY and "*" not in arguments:
            arguments.append("*")
        optional = each.default is not each.empty or "VAR" in each.kind.name
        arguments.append(each.name + "=" * optional)
    return arguments


if __name__ == "__main__":
    if found := broken(json.loads(RECORD.read_text()), current()):
        raise SystemExit(f"These would break released programs: {found}")
    RECORD.write_text(json.dumps(current(), indent=1, sort_keys=True) + "\n")
