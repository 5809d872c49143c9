"""A whole installation in one zip file, which restores into either kind of database.

The file holds `manifest.json`, `tables/<app.model>.jsonl` with a row on each line, and `files/`.
The manifest names the migrations its rows were written under. A restore loads them under those
same migrations and then migrates forward, so that a backup opens in every later version.
"""

from npidb.backups.reading import restore_backup
from npidb.backups.writing import write_backup

__all__ = ["restore_backup", "write_backup"]
