"""One module per file format. Each turns a file into records and interprets nothing."""
