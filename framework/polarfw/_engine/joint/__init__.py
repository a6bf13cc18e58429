"""Receivers that decode several users together."""
