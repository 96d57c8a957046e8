"""Making a study fit what was observed: calibration and estimation."""
