"""What people decide: reviews of dams' reports, and acknowledgements of findings."""
