"""From a study's first entry to its releases."""
