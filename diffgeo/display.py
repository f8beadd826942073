"""How results show themselves at a prompt and in a notebook."""


class ShownAsHtml:
    """A result that a notebook shows as a short summary with tables."""

    def _repr_html_(self) -> str:
        from .present import notebook_html

        return notebook_html(self)


def short_repr(instance: object, **values: object) -> str:
    """Return the class's name with a few values. Numbers are rounded, and None is left out."""
    shown = (
        f"{name}={round(value, 2):.10g}" if isinstance(value, float) else f"{name}={value!r}"
        for name, value in values.items()
        if value is not None
    )
    return f"<{type(instance).__name__} {', '.join(shown)}>"
