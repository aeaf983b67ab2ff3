"""Seeds come from the inputs, so the same record gives the same bands anywhere."""

from crecida_analysis.numerics.sampling import seed_of

__all__ = ["seed_of"]
