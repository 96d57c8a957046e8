"""A region: tables of pairs, matrices or a list of trips, with its zones and their map."""
