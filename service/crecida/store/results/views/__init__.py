"""The rows that each step stores, and the views that show the current ones."""

from crecida.store.results.rows import ResultRows
from crecida.store.results.views import dams, diagnostics, history, idf, joint, regions, series
from crecida.store.schema import View

VIEWS: tuple[View, ...] = (
    *(
        rows.view
        for module in (series, diagnostics, joint, idf, dams, regions)
        for rows in vars(module).values()
        if isinstance(rows, ResultRows)
    ),
    *history.VIEWS,
)
