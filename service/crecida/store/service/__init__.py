"""What the unattended service keeps: its queue, ticks and alerts, and how it is doing."""
