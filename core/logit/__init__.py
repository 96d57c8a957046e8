"""The engine: a study and a scenario in, an outcome out."""
