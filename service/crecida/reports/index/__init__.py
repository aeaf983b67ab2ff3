"""The web page of the network: its map, its tables, and the same places as GeoJSON."""
