"""From index sets to the one encoder, the receivers' schedules and the figures."""
