"""The whole declared schema, which the migrations must match."""

from crecida.store import acknowledgements, findings, reviews
from crecida.store.observations import views as observation_views
from crecida.store.results import tables
from crecida.store.results import views as result_views
from crecida.store.schema import View, metadata
from crecida.store.service import tables as service_tables

__all__ = ["VIEWS", "metadata"]

VIEWS: tuple[View, ...] = (
    *observation_views.VIEWS,
    *result_views.VIEWS,
    *tables.VIEWS,
    *findings.VIEWS,
    *acknowledgements.VIEWS,
    *reviews.VIEWS,
    *service_tables.VIEWS,
)
