"""What people say about timelines and definitions."""
