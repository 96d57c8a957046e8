"""Charts, as Plotly figures in plain dictionaries: quick to build, and ready to send."""
