"""One package per model: its settings, a plain and a tuned version, and a simulator."""
