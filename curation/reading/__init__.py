"""Pure readers: bytes become a table, cells become dates and numbers, and a layout says what the
table claims. Nothing here touches the database, and nothing guesses without saying so."""
