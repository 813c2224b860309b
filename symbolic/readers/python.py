"""Model files in Python. The file is run, as an import would run it."""

from __future__ import annotations

import sys
import traceback
from contextlib import redirect_stdout
from types import ModuleType
from typing import Any

from symbolic.errors import InputError
from symbolic.model import Model
from symbolic.paper import Paper
from symbolic.readers.source import Source

_MODULE = "_epiderive_model_file"


def read_python(source: Source) -> Paper:
    """The file's `Paper`, or else a paper of the `Model`s that it binds to public names."""
    values = [value for name, value in _run(source).items() if not name.startswith("_")]
    papers = list({id(value): value for value in values if isinstance(value, Paper)}.values())
    if len(papers) > 1:
        raise source.error(f"the file makes {len(papers)} papers. Give each its own file.")
    if papers:
        given = papers[0].models
        if not (isinstance(given, list | tuple) and given and all(isinstance(x, Model) for x in given)):
            raise source.error("the paper needs a list of models: Paper(name, title, (model,)).")
        return papers[0]
    listed = (item for value in values for item in (value if isinstance(value, list | tuple) else [value]))
    models = tuple({id(item): item for item in listed if isinstance(item, Model)}.values())
    if not models:
        raise source.error("the file makes no model. Write model = Model(...) at its top level.")
    return Paper.of(models[0]) if len(models) == 1 else Paper(source.name, source.path.stem, models)


def _run(source: Source) -> dict[str, Any]:
    file = source.path.resolve()
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__ = str(file)
    sys.path.append(str(file.parent))  # last, so that a neighbouring file hides no library
    try:
        with redirect_stdout(sys.stderr):  # standard output is for results
            exec(compile(source.text, file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise _explain(source, str(file), error) from None
    finally:
        sys.path.remove(str(file.parent))
    return vars(module)


def _explain(source: Source, file: str, error: BaseException) -> InputError:
    if isinstance(error, SyntaxError) and error.filename == file and error.lineno:
        return source.error(
            f"this is not valid Python: {error.msg}.", source.at(error.lineno, error.offset or 0)
        )
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    cause = (
        str(error) if isinstance(error, InputError) else f"running it raised {type(error).__name__}: {error}"
    )
    return source.error(cause, source.at(lines[-1]) if lines and lines[-1] else None)
