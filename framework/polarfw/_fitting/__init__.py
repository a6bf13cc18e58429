"""Design by measurement: the largest code that meets a budget under a decoder."""
