"""Fits as the application knows them: planned, queued, run in a subprocess, stored and read."""
