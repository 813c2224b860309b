"""Jinja2 templates of source code."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from codegen.banner import BANNER


@cache
def templates(package: str) -> Environment:
    """The templates in a target's `templates` folder. Each may use `banner`."""
    environment = Environment(
        loader=PackageLoader(package),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals["banner"] = BANNER
    return environment
