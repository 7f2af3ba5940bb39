"""Hourly temperatures, degree hours and weather models."""
