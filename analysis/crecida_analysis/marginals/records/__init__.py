"""What is known of each year."""
