"""The base of every table in a settings or dam file."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Unknown keys and non-finite numbers are errors. A field's docstring is its documentation."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )
