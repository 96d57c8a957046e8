"""Tables for the classical models: a row for each pair of places, traveller or zone."""
