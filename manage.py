#!/usr/bin/env python
from npidb.cli import main

if __name__ == "__main__":
    main()
