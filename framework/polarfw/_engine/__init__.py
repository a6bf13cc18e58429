"""The standard encoder, the receivers, and the figures that follow from the sets."""
