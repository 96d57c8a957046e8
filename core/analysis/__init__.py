"""Questions put to the engine: levers, elasticities, curves, goals, uncertainty and checks."""
