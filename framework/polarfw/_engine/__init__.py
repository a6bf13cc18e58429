"""The encoder, the receivers' schedules, and the figures that follow from the sets."""
