"""A reservoir's curves: from its own table, from a table of many dams, or by screening."""
