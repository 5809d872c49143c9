"""What a manager steers by: progress, agreement, and the regions' hierarchy and sample."""
