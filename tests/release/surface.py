"""All that a program can depend on, as one line for each fact. It runs under any release."""

import inspect
import json
import pkgutil
from importlib import import_module

import typer
from pydantic import BaseModel

from service.api.app import create_app
from service.settings import Settings
from solver_core import problem

FUNCTIONS = {
    "solver_core.solve": ["solve", "warm_up"],
    "solver_core.evaluate": ["evaluate"],
    "solver_core.study.run": ["run_study"],
    "solver_core.generate": ["generate_instance"],
    "solver_core.control": ["Control"],
    "solver_core.problem.limits": ["Limits"],
}


def surface(command):
    """`command` is the Typer app."""
    openapi = create_app(Settings(database_url="sqlite:///unused.db", broker_url="redis://")).openapi()
    return {*routes(openapi), *schemas(openapi), *flags(command), *settings(), *functions(), *models()}


def routes(openapi):
    for path, methods in openapi["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            yield f"{route} is {operation['operationId']}"
            for parameter in operation.get("parameters", ()):
                yield from field(f"{route} {parameter['name']}", parameter["schema"], parameter["required"])
            for status, reply in operation["responses"].items():
                if status.startswith("2"):
                    yield f"{route} gives {status}"
                    yield from (f"{route} gives {media}" for media in reply.get("content", ()))


def schemas(openapi):
    for name, schema in openapi["components"]["schemas"].items():
        for key, value in schema.get("properties", {}).items():
            yield from field(f"{name}.{key}", value, key in schema.get("required", ()))


def field(name, schema, required):
    if not required:
        yield f"{name} defaults to {json.dumps(schema.get('default'))}"
    for branch in schema.get("anyOf", [schema]):
        kinds = branch.get("enum") or [branch.get("type") or branch.get("$ref", "").rpartition("/")[2]]
        yield from (f"{name} can be {kind}" for kind in kinds)


def flags(command):
    for name, subcommand in typer.main.get_command(command).commands.items():
        for parameter in subcommand.params:
            yield from (f"lotwise {name} {flag}" for flag in parameter.opts)
        yield f"lotwise {name}"


def settings():
    yield from (f"LOTWISE_{name.upper()}" for name in Settings.model_fields)


def functions():
    for module, names in FUNCTIONS.items():
        for name in names:
            parameters = inspect.signature(getattr(import_module(module), name)).parameters.values()
            yield f"{module}.{name}"
            for place, parameter in enumerate(parameters):
                argument = f"{module}.{name}({parameter.name})"
                if parameter.kind != parameter.KEYWORD_ONLY:
                    yield f"{argument} is argument {place}"
                if parameter.default is not parameter.empty:
                    yield f"{argument} is optional"


def models():
    """Wherever each is defined today, as long as its module still has it."""
    for found in pkgutil.iter_modules(problem.__path__, "solver_core.problem."):
        for name, model in vars(import_module(found.name)).items():
            if inspect.isclass(model) and issubclass(model, BaseModel) and model.model_fields:
                yield f"{found.name}.{name}"
                yield from (f"{name}.{field}" for field in model.model_fields)
