"""Links that let someone join a study."""
