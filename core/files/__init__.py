"""Reading and writing files: tables, matrices, studies and links."""
