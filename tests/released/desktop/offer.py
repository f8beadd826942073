"""What Processing offers to models and scripts, as lines of text."""

import ast
import re

from qgis.core import QgsApplication, QgsProcessingParameterDefinition

_DEFAULT = re.compile(r"(\S+) (\S+) defaults to (?:choice )?(.*)")


def offer():
    for algorithm in QgsApplication.processingRegistry().providerById("diffgeo").algorithms():
        for each in algorithm.parameterDefinitions():
            name, default = f"{algorithm.id()} {each.name()}", each.defaultValue()
            yield f"{name} is a {each.type()}"
            if default is not None:
                yield f"{name} defaults to {default!r}"
            elif not each.flags() & QgsProcessingParameterDefinition.FlagOptional:
                yield f"{name} is required"
            if each.type() == "enum":
                yield from (f"{name} choice {place} is {text}" for place, text in enumerate(each.options()))
        for each in algorithm.outputDefinitions():
            yield f"{algorithm.id()} gives {each.name()}"


def without_defaults(lines):
    return [line for line in lines if not _DEFAULT.fullmatch(line)]


def defaults_in(lines, algorithm):
    """The default of each parameter of an algorithm that has one."""
    found = filter(None, map(_DEFAULT.fullmatch, lines))
    return {each[2]: ast.literal_eval(each[3]) for each in found if each[1] == algorithm}
