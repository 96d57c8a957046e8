"""Each shape of file only turns it into variables, and settles what is peculiar to that shape."""
