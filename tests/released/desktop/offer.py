"""What Processing offers to models and scripts, as lines of text."""

from qgis.core import QgsApplication, QgsProcessingParameterDefinition


def offer():
    for algorithm in QgsApplication.processingRegistry().providerById("diffgeo").algorithms():
        for each in algorithm.parameterDefinitions():
            name = f"{algorithm.id()} {each.name()}"
            yield f"{name} is a {each.type()}"
            is_optional = each.flags() & QgsProcessingParameterDefinition.FlagOptional
            if not is_optional and each.defaultValue() is None:
                yield f"{name} is required"
            if each.type() == "enum":
                yield from (f"{name} choice {place} is {text}" for place, text in enumerate(each.options()))
                yield f"{name} defaults to choice {each.defaultValue()}"
        for each in algorithm.outputDefinitions():
            yield f"{algorithm.id()} gives {each.name()}"
