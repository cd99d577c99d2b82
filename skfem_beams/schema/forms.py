"""The values of a model's `forms`, which are Python objects."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Annotated, Any, TypeAlias

from pydantic import PlainValidator
from skfem import BilinearForm, LinearForm
from skfem.assembly import Form

from ..errors import InputError
from .value_types import Name

FORM_KINDS = ("stiffness", "mass", "load")


@dataclass(frozen=True)
class GivenForm:
    """A form that can be pickled although a decorator made it."""

    form: Form

    def __reduce__(self) -> tuple[Callable[..., "GivenForm"], tuple[object, ...]]:
        # The decorator has given the function's name to the form, so pickle cannot find it.
        module, name = (getattr(self.form.form, key, "") for key in ("__module__", "__qualname__"))
        if getattr(sys.modules.get(module), name, None) is self.form:
            return _found, (module, name)
        return GivenForm, (self.form,)

    def __str__(self) -> str:
        return getattr(self.form.form, "__name__", "a form")


def _found(module: str, name: str) -> GivenForm:
    return GivenForm(getattr(import_module(module), name))


def _form(kind: type[Form], given: object) -> GivenForm:
    form = given.form if isinstance(given, GivenForm) else given
    if isinstance(form, str):
        raise InputError("a form is Python code, which a file cannot hold; use model.replaced")
    if not isinstance(form, kind) or form.form is None:
        raise InputError(f"must be a skfem.{kind.__name__}, not {repr(form)[:60]}")
    if getattr(form, "location", None) is not None:
        raise InputError("at a point, use the model's own loads, supports and masses")
    if getattr(form, "on", None) is not None:
        raise InputError("in a model, `member` says where a form acts; leave out its `on`")
    return GivenForm(form)


Bilinear: TypeAlias = Annotated[Any, PlainValidator(partial(_form, BilinearForm)), Name("form")]
Linear: TypeAlias = Annotated[Any, PlainValidator(partial(_form, LinearForm)), Name("form")]
