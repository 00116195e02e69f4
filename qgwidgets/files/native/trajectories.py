"""Runs of an evolution equation."""

import dataclasses
from typing import Any

from ...core.errors import InputError
from ...core.evolution import Trajectory, equations
from ...core.function import GraphFunction
from ...core.limits import limits
from ..exporting.records import refuse_callable
from .fields import Fields
from .problems import ProblemReader, ProblemWriter

_CALL_NUMBERS = ("t_start", "t_final", "dt", "tolerance", "save_every", "frames")


def write_trajectory(run: Trajectory, problems: ProblemWriter) -> dict[str, Any]:
    rate = run.initial_velocity
    return {
        "grid": problems.grid(run.grid),
        "equation": _equation_fields(run.equation),
        "times": run.times,
        "values": run.values,
        "velocities": run.velocities,
        "initial": run.initial.values,
        "initial_velocity": None if rate is None else rate.values,
        "calls": run.calls,
        "status": run.status,
        "message": run.message,
        "steps": run.steps,
        "recipe": run.recipe,
    }


def read_trajectory(fields: Fields, problems: ProblemReader) -> Trajectory:
    grid, times = problems.grid(fields), fields.array("times", "f", None)
    limits.check("saved_frames", len(times))

    def frames(key: str) -> Any:
        return fields.array(key, "fc", len(times), grid.size, finite=False)

    def function(key: str) -> GraphFunction:
        return GraphFunction(grid, fields.array(key, "fc", grid.size, finite=False))

    return Trajectory(
        _read_equation(fields.child("equation")),
        grid,
        times,
        frames("values"),
        velocities=frames("velocities") if fields.has("velocities") else None,
        initial=function("initial"),
        initial_velocity=function("initial_velocity") if fields.has("initial_velocity") else None,
        calls=[_read_call(call) for call in fields.children("calls")],
        status=fields.text("status"),
        message=fields.text("message"),
        steps=fields.integer("steps"),
        recipe=Fields(fields.plain("recipe"), "recipe").values if fields.has("recipe") else None,
    )


def _equation_fields(equation: equations.Equation) -> dict[str, Any]:
    name = type(equation).__name__
    if equations.BY_NAME.get(name) is not type(equation):
        raise InputError(
            f"The equation {name} is a Python class of your own, which cannot be stored in a file. "
            "State it with qg.equations.FirstOrder or SecondOrder, or export the run as .mat."
        )
    # Defaults are written out as well, in case a later release changes them.
    parameters = {f.name: getattr(equation, f.name) for f in dataclasses.fields(equation) if f.init}
    for key, value in parameters.items():
        for part in value if isinstance(value, tuple) else [value]:
            refuse_callable(part, f"The {key} of the equation {name}")
    return {"name": name, "parameters": parameters}


def _read_equation(fields: Fields) -> equations.Equation:
    kind = equations.BY_NAME[fields.text("name", equations.BY_NAME)]
    parameters = Fields(fields.plain("parameters"), f"{fields.path}.parameters").values
    known = [field.name for field in dataclasses.fields(kind) if field.init]
    if not parameters.keys() <= set(known):
        raise fields.wrong("parameters", "among " + ", ".join(known))
    return kind(**parameters)


def _read_call(fields: Fields) -> dict[str, Any]:
    fields.number("t_final")
    for key in filter(fields.has, fields.values):
        if key == "method":
            fields.text(key)
        elif key in _CALL_NUMBERS:
            fields.number(key)
    if not fields.values.keys() <= {"method", *_CALL_NUMBERS}:
        raise fields.wrong("keys", "the options of evolve")
    return fields.values
