"""The reports of the lectures' aggregate models."""
