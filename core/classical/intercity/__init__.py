"""Two modes between cities: ln(rail/bus) = K + a₁·T + a₂·Q + a₃·C."""
