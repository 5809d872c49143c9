"""The application's speed on the second-wave study, and on one with its regions copied tenfold.

    python -m benchmarks.application FOLDER [--scale N ...]

Requests go over HTTP to a real `npidb serve`. Each size gets a database of its own: a SQLite file,
or a temporary one on the PostgreSQL server at DATABASE_URL. Fails if a target is missed.
"""
