"""Uploaded files on their way in."""
