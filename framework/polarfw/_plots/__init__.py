"""Pictures of curves, regions and sets."""
