from npidb.cli import main

main()
