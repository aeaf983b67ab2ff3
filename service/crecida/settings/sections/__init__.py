"""The tables of crecida.toml."""
